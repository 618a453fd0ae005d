/**
 * The description of a submitted MapReduce job, read from its staging folder without loading any of
 * its classes.
 */
@NullMarked
package io.mrshare.job;

import org.jspecify.annotations.NullMarked;
