/**
 * Runs members' functions so that the tail of their input can go to helpers, and takes the helpers'
 * output in.
 */
@NullMarked
package io.mrshare.task.ranges;

import org.jspecify.annotations.NullMarked;
