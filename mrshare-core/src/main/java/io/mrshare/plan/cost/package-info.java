/**
 * The cost model: what a job or a group is predicted to take, and its fit to a site. A new term
 * starts in CostModel.
 */
@NullMarked
package io.mrshare.plan.cost;

import org.jspecify.annotations.NullMarked;
