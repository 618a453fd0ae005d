/**
 * The merged job: its mapper, reducer and committer, which give each member the task it would have
 * had alone; and the helpers that run ranges of such tasks. Uses the scan, collect, group,
 * isolation, skew and handover packages.
 */
@NullMarked
package io.mrshare.task;

import org.jspecify.annotations.NullMarked;
