/**
 * What stragglers, helpers and the coordinator say to each other, and the files in which ranges
 * travel.
 */
@NullMarked
package io.mrshare.protocol.ranges;

import org.jspecify.annotations.NullMarked;
