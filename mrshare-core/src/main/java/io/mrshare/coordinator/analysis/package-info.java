/**
 * Asks the bytecode analysis about a member's classes: whether its tasks may be split, and what its
 * map side can share. Answers are cached by the content of the jars.
 */
@NullMarked
package io.mrshare.coordinator.analysis;

import org.jspecify.annotations.NullMarked;
