/**
 * Keeps the drivers that {@code explain} starts from changing the user's files. It uses only
 * Hadoop's file system API.
 */
@NullMarked
package io.mrshare.hadoop.guard;

import org.jspecify.annotations.NullMarked;
