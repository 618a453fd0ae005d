/**
 * The rules for which members may be merged, and with whom. Each gives its reason when it refuses.
 * Uses the job description.
 */
@NullMarked
package io.mrshare.eligibility;

import org.jspecify.annotations.NullMarked;
