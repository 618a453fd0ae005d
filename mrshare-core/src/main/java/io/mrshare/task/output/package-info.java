/**
 * Where a member's function writes its pairs: to the shuffle, to its own record writer, or to
 * several members at once.
 */
@NullMarked
package io.mrshare.task.output;

import org.jspecify.annotations.NullMarked;
