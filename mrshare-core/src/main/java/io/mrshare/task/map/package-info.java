/** The map task of a group: one scan of a split, and every member's mapper on it. */
@NullMarked
package io.mrshare.task.map;

import org.jspecify.annotations.NullMarked;
