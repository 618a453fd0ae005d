/**
 * What a service adds to a coordinator: each step is written to the journal, and a new coordinator
 * starts from there.
 */
@NullMarked
package io.mrshare.coordinator.recovery;

import org.jspecify.annotations.NullMarked;
