/**
 * What stragglers, helpers and the coordinator say to each other, and the files in which ranges
 * travel. Uses the skew, group and rpc packages.
 */
@NullMarked
package io.mrshare.handover;

import org.jspecify.annotations.NullMarked;
