/**
 * The coordinator's side of SkewTune: it detects stragglers, keeps helpers, and matches them with
 * ranges. Uses the skew, handover and engine packages.
 */
@NullMarked
package io.mrshare.mitigation;

import org.jspecify.annotations.NullMarked;
