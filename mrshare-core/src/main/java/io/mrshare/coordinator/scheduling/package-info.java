/**
 * The coordinator's event loop, which moves members and groups from state to state, and the queue
 * of planned groups.
 */
@NullMarked
package io.mrshare.coordinator.scheduling;

import org.jspecify.annotations.NullMarked;
