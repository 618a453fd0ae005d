/**
 * The benchmarks' own MapReduce jobs, written as any user would, and their map functions run bare.
 */
@NullMarked
package io.mrshare.benchmarks.jobs;

import org.jspecify.annotations.NullMarked;
