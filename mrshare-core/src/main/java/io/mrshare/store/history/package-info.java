/**
 * What has been learned about recurring jobs and about the site, and the files that keep it. It
 * never runs a job.
 */
@NullMarked
package io.mrshare.store.history;

import org.jspecify.annotations.NullMarked;
