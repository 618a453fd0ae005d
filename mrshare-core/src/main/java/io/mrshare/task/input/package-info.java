/** Gives each member's mapper a record reader on the shared scan. */
@NullMarked
package io.mrshare.task.input;

import org.jspecify.annotations.NullMarked;
