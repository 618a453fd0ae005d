/**
 * The merged job: its mapper, reducer and committer, which give each member the task it would have
 * had alone. Uses the scan, collect and group packages.
 */
@NullMarked
package io.mrshare.task;

import org.jspecify.annotations.NullMarked;
