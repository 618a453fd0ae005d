/** The pool of warm workers, and the groups and helpers that run on them. */
@NullMarked
package io.mrshare.coordinator.workers;

import org.jspecify.annotations.NullMarked;
