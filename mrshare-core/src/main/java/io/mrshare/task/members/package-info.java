/** A group and its members inside one task attempt: their configurations, counters and threads. */
@NullMarked
package io.mrshare.task.members;

import org.jspecify.annotations.NullMarked;
