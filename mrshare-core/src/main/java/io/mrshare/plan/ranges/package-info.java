/**
 * SkewTune's algorithms (Kwon et al., SIGMOD 2012), and the tracking of input that can be given
 * away while it is read.
 */
@NullMarked
package io.mrshare.plan.ranges;

import org.jspecify.annotations.NullMarked;
