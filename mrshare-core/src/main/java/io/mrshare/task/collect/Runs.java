package io.mrshare.task.collect;

import java.io.IOException;

/**
 * A cursor over sorted map output. A run is one serialized pair and the number of times it repeats:
 * a million times {@code (the, 1)} is one run. The fields hold until the next call of {@link
 * #next}.
 */
public abstract class Runs {
  byte[] keyBytes = new byte[0];
  int keyStart;
  int keyLength;
  byte[] valueBytes = new byte[0];
  int valueStart;
  int valueLength;
  int repeats;

  /** Only in a buffer. */
  int partition;

  /** False where the key is known to have the bytes of the run before. */
  boolean newKey;

  Runs() {}

  abstract boolean next() throws IOException;
}
