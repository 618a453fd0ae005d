/**
 * SkewTune's algorithms (Kwon et al., SIGMOD 2012), and the tracking of input that can be given
 * away while it is read. Uses the JDK alone.
 */
@NullMarked
package io.mrshare.skew;

import org.jspecify.annotations.NullMarked;
