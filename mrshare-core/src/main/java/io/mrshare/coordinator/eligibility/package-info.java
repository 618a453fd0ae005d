/**
 * The rules for which members may be merged, and with whom. Each gives its reason when it refuses.
 */
@NullMarked
package io.mrshare.coordinator.eligibility;

import org.jspecify.annotations.NullMarked;
