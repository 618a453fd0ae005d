/**
 * The description of a submitted job, read from its staging folder without loading any of its
 * classes. Split decides which reads of two members are the same.
 */
@NullMarked
package io.mrshare.protocol.job;

import org.jspecify.annotations.NullMarked;
