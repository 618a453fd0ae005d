/**
 * A member's map output, from the mapper's write to the reducer's values: buffering, sorting,
 * spilling and combining. Uses the internals package for files.
 */
@NullMarked
package io.mrshare.collect;

import org.jspecify.annotations.NullMarked;
