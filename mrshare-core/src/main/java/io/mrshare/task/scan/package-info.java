/**
 * One physical read of a split for all the members of a map task: as lines for text, as file pages
 * for every other format. Uses Hadoop's file systems and line reader.
 */
@NullMarked
package io.mrshare.task.scan;

import org.jspecify.annotations.NullMarked;
