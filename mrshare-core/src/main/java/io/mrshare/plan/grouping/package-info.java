/** Groups the members of a round at the least predicted cost, within the limits. */
@NullMarked
package io.mrshare.plan.grouping;

import org.jspecify.annotations.NullMarked;
