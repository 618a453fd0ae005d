/** Writes a group as an ordinary MapReduce job: its configuration, splits and cache. */
@NullMarked
package io.mrshare.coordinator.staging;

import org.jspecify.annotations.NullMarked;
