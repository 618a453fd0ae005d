/** The JVM of an embedded job that runs as it is, on Hadoop's local runner. */
@NullMarked
package io.mrshare.task.jvm;

import org.jspecify.annotations.NullMarked;
