/**
 * Gives each member's mapper a record reader on the shared scan. To share a further input format,
 * start at MapInput.
 */
@NullMarked
package io.mrshare.task.input;

import org.jspecify.annotations.NullMarked;
