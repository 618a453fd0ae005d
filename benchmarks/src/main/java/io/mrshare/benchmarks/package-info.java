/**
 * Runs workloads on each contender, checks that their outputs agree, and reports what they cost.
 */
@NullMarked
package io.mrshare.benchmarks;

import org.jspecify.annotations.NullMarked;
