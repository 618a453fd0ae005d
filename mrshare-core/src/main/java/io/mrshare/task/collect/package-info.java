/**
 * A member's map output, from the mapper's write to the reducer's values: buffering, sorting,
 * spilling and combining.
 */
@NullMarked
package io.mrshare.task.collect;

import org.jspecify.annotations.NullMarked;
