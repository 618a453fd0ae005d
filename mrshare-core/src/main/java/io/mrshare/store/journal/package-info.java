/**
 * What a service must not forget: a durable map on any Hadoop file system, and the records in it.
 */
@NullMarked
package io.mrshare.store.journal;

import org.jspecify.annotations.NullMarked;
