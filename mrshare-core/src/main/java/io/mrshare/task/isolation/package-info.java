/**
 * Keeps the members of a group from seeing each other in their JVM. Each gets its own classes, file
 * systems and folders, and one that needs state which cannot be divided is refused. Uses the
 * internals package.
 */
@NullMarked
package io.mrshare.task.isolation;

import org.jspecify.annotations.NullMarked;
