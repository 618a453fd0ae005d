/** The task that measures members on a little of their input. */
@NullMarked
package io.mrshare.task.sample;

import org.jspecify.annotations.NullMarked;
