/**
 * Child JVMs for drivers and embedded groups: starting them, ending them, and their scratch
 * folders.
 */
@NullMarked
package io.mrshare.process;

import org.jspecify.annotations.NullMarked;
