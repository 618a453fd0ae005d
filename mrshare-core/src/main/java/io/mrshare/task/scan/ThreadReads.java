package io.mrshare.task.scan;

import org.apache.hadoop.fs.FileSystem;
import org.jspecify.annotations.Nullable;

/** What the current thread has read. Other tasks may run in this JVM, so totals would not do. */
public final class ThreadReads {
  private ThreadReads() {}

  /** From file systems of a scheme, or from all. */
  @SuppressWarnings("deprecation")
  public static long bytes(@Nullable String scheme) {
    return FileSystem.getAllStatistics().stream()
        .filter(statistics -> scheme == null || scheme.equals(statistics.getScheme()))
        .mapToLong(statistics -> statistics.getThreadStatistics().getBytesRead())
        .sum();
  }
}
