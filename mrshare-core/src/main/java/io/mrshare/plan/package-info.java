/**
 * The cost model and the grouping algorithms, as pure functions over records. Uses the JDK alone.
 */
@NullMarked
package io.mrshare.plan;

import org.jspecify.annotations.NullMarked;
