/**
 * What a service must not forget: a durable map on any Hadoop file system, and the records in it.
 * Uses {@code report}.
 */
@NullMarked
package io.mrshare.journal;

import org.jspecify.annotations.NullMarked;
