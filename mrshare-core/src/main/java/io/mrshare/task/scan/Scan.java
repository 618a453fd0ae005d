package io.mrshare.task.scan;

import java.io.Closeable;

/** The shared input of one merged map task. */
public sealed interface Scan extends Closeable permits SharedLines, SharedPages {
  /** The bytes physically read so far. */
  long bytesRead();

  /** From 0 to 1. */
  float progress();
}
