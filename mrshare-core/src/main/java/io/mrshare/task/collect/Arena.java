package io.mrshare.task.collect;

import java.util.Arrays;

/**
 * Memory in chunks, addressed by an int: it grows without copying, and holds no object per record.
 */
final class Arena {
  static final int FULL = -1;
  private static final int CHUNK_BITS = 16;
  static final int CHUNK = 1 << CHUNK_BITS;
  private static final int MAX_CHUNKS = 1 << (31 - CHUNK_BITS);

  private final SortMemory.Account memory;
  private byte[][] chunks = new byte[16][];
  private int allocated;
  private int current = -1;
  private int used = CHUNK;

  Arena(SortMemory.Account memory) {
    this.memory = memory;
  }

  /** The address of the bytes, or {@link #FULL}. An oversized item gets a chunk to itself. */
  int allocate(int length, boolean force) {
    if (length > CHUNK - used && !nextChunk(Math.max(CHUNK, length), force)) {
      return FULL;
    }
    int address = current << CHUNK_BITS | used;
    used += length;
    return address;
  }

  /** About the bytes in use. */
  long size() {
    return (long) current * CHUNK + used;
  }

  byte[] chunk(int address) {
    return chunks[address >>> CHUNK_BITS];
  }

  static int offset(int address) {
    return address & (CHUNK - 1);
  }

  int getInt(int address, int field) {
    return (int) ByteSink.INT.get(chunk(address), offset(address) + field);
  }

  void setInt(int address, int field, int value) {
    ByteSink.INT.set(chunk(address), offset(address) + field, value);
  }

  /** Forgets the content. Ordinary chunks are kept for reuse. */
  void clear() {
    int kept = 0;
    byte[][] ordinary = new byte[chunks.length][];
    for (int i = 0; i < allocated; i++) {
      if (chunks[i].length == CHUNK) {
        ordinary[kept++] = chunks[i];
      } else {
        memory.release(chunks[i].length);
      }
    }
    chunks = ordinary;
    allocated = kept;
    current = -1;
    used = CHUNK;
  }

  private boolean nextChunk(int length, boolean force) {
    int next = current + 1;
    int spare = next < allocated ? CHUNK : 0;
    if (length > spare) {
      if (next == MAX_CHUNKS || !memory.reserve(length - spare, force)) {
        return false;
      }
      if (next == chunks.length) {
        chunks = Arrays.copyOf(chunks, 2 * next);
      }
      chunks[next] = new byte[length];
      allocated = Math.max(allocated, next + 1);
    }
    current = next;
    used = 0;
    return true;
  }
}
