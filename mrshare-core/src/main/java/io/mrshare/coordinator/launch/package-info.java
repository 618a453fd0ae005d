/** Runs one group on the engine, watches it, and works out what became of each member. */
@NullMarked
package io.mrshare.coordinator.launch;

import org.jspecify.annotations.NullMarked;
