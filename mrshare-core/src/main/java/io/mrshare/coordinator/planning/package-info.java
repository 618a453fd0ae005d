/**
 * Turns a round into groups: gathers what the history and samples know, calls the planner, and adds
 * each group's measurements to the history.
 */
@NullMarked
package io.mrshare.coordinator.planning;

import org.jspecify.annotations.NullMarked;
