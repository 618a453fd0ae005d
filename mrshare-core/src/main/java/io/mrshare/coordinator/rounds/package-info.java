/** Holds the members, and decides when those that wait are due to be planned. */
@NullMarked
package io.mrshare.coordinator.rounds;

import org.jspecify.annotations.NullMarked;
