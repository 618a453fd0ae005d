package io.mrshare.task.collect;

/**
 * The sort memory of one map task. Half of it is promised to the members in equal parts; the other
 * half goes to whoever asks first, which is whoever has the most output.
 */
public final class SortMemory {
  private final long promised;
  private long common;

  public SortMemory(long bytes, int members) {
    promised = bytes / 2 / Math.max(1, members);
    common = bytes / 2;
  }

  Account open() {
    return new Account();
  }

  /** What one buffer holds. */
  final class Account {
    private long held;

    /** Takes the bytes if they are free, or in any case when forced: one record must always fit. */
    boolean reserve(long bytes, boolean force) {
      synchronized (SortMemory.this) {
        long fromCommon = borrowed(held + bytes) - borrowed(held);
        if (fromCommon > 0 && fromCommon > common && !force) {
          return false;
        }
        common -= fromCommon;
        held += bytes;
        return true;
      }
    }

    void release(long bytes) {
      reserve(-bytes, true);
    }

    long held() {
      synchronized (SortMemory.this) {
        return held;
      }
    }

    private long borrowed(long total) {
      return Math.max(0, total - promised);
    }
  }
}
