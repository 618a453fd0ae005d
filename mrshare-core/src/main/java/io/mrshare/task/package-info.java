/**
 * What runs in MapReduce tasks and helpers. It gives each member the task that it would have had
 * alone. It uses plan and the shared packages, and neither the client's nor the coordinator's.
 */
@NullMarked
package io.mrshare.task;

import org.jspecify.annotations.NullMarked;
