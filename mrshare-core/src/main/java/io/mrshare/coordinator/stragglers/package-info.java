/**
 * The coordinator's side of SkewTune: it detects stragglers, keeps helpers, and matches them with
 * ranges.
 */
@NullMarked
package io.mrshare.coordinator.stragglers;

import org.jspecify.annotations.NullMarked;
