/** A worker: the JVM that runs one group after another, or helps with their stragglers. */
@NullMarked
package io.mrshare.task.worker;

import org.jspecify.annotations.NullMarked;
