/** The cost model and the papers' algorithms. They use the JDK alone, and may run anywhere. */
@NullMarked
package io.mrshare.plan;

import org.jspecify.annotations.NullMarked;
