package io.mrshare.task.collect;

import java.util.Arrays;
import java.util.function.IntFunction;
import org.apache.hadoop.io.RawComparator;
import org.apache.hadoop.util.Progressable;

/**
 * A member's unsorted map output. Pairs are grouped by partition and key bytes in a hash table, so
 * only distinct keys are sorted, and a value equal to the key's last one is only counted. Where
 * keys hardly repeat, the table is left alone until the next spill.
 *
 * <p>An entry is partition, key length, address of its last run, the key, and its first run. A run
 * is the address of the next, repeats, value length and the value. Keys and values are padded to
 * longs.
 */
final class GroupingBuffer {
  private static final int PARTITION = 0;
  private static final int KEY_LENGTH = 4;
  private static final int LAST_RUN = 8;
  private static final int KEY = 12;
  private static final int NEXT_RUN = 0;
  private static final int REPEATS = 4;
  private static final int VALUE_LENGTH = 8;
  private static final int VALUE = 12;
  private static final int NONE = -1;

  /** With a key and a value of one long each. Half of these lie in two cache lines. */
  private static final int SMALL_ENTRY = KEY + VALUE + 2 * Long.BYTES;

  /** An entry's place in the list, with the space that sorting it will take. */
  private static final int BYTES_PER_ENTRY = Integer.BYTES + KeySort.BYTES_PER_KEY;

  /** The number of new keys after which their repeats are judged. */
  private static final int TRIAL_KEYS = 1 << 15;

  private final SortMemory.Account memory;
  private final Arena arena;

  /** A slot is the hash and one more than the entry's address; zero is free. */
  private long[] table = new long[256];

  private int[] entries = new int[128];
  private int count;
  private boolean grouping = true;
  private long hits;
  private final int[] hashes = new int[PairBatch.PAIRS];

  /** Takes what {@link #prefetch} reads, or the compiler would drop the reads. */
  @SuppressWarnings("UnusedVariable")
  private long touched;

  GroupingBuffer(SortMemory.Account memory) {
    this.memory = memory;
    arena = new Arena(memory);
  }

  boolean isEmpty() {
    return count == 0;
  }

  int keys() {
    return count;
  }

  long bytes() {
    return arena.size();
  }

  /** The content in the order in which its keys arrived. */
  Runs unsorted() {
    return new Cursor(0, count, () -> {});
  }

  /**
   * Adds a batch's pairs, starting with {@code first}, until memory is short. Returns the first
   * that it has not taken. An empty buffer takes any pair.
   */
  int add(PairBatch pairs, int first) {
    if (grouping) {
      prefetch(pairs, first);
    }
    int next = first;
    while (next < pairs.count
        && (grouping ? group(pairs, next) : newEntry(pairs, next) != Arena.FULL)) {
      next++;
    }
    return next;
  }

  /** Hashes the keys, and reads their slots and entries in loops whose cache misses overlap. */
  private void prefetch(PairBatch pairs, int first) {
    for (int i = first; i < pairs.count; i++) {
      hashes[i] =
          hash(
              pairs.partitions[i],
              pairs.sink.bytes,
              pairs.starts[i],
              ByteSink.padded(pairs.keyLengths[i]));
    }
    long[] slots = table;
    int mask = slots.length - 1;
    long sum = 0;
    for (int i = first; i < pairs.count; i++) {
      sum += slots[hashes[i] & mask];
    }
    for (int i = first; i < pairs.count && count > 0; i++) {
      int entry = Math.max(0, (int) slots[hashes[i] & mask] - 1);
      byte[] chunk = arena.chunk(entry);
      int at = Arena.offset(entry);
      sum += chunk[at] + chunk[Math.min(at + SMALL_ENTRY, Arena.CHUNK) - 1];
    }
    touched = sum;
  }

  private boolean group(PairBatch pairs, int pair) {
    int hash = hashes[pair];
    int keyLength = pairs.keyLengths[pair];
    int keySpace = ByteSink.padded(keyLength);
    int start = pairs.starts[pair];
    long[] slots = table;
    int mask = slots.length - 1;
    for (int i = hash & mask; ; i = (i + 1) & mask) {
      long slot = slots[i];
      if (slot == 0) {
        return addKey(hash, pairs, pair);
      }
      if ((int) (slot >>> 32) == hash) {
        int entry = (int) slot - 1;
        byte[] chunk = arena.chunk(entry);
        int at = Arena.offset(entry);
        if ((int) ByteSink.INT.get(chunk, at + KEY_LENGTH) == keyLength
            && (int) ByteSink.INT.get(chunk, at + PARTITION) == pairs.partitions[pair]
            && sameWords(chunk, at + KEY, pairs.sink.bytes, start, keySpace)) {
          hits++;
          return addValue(
              entry, (int) ByteSink.INT.get(chunk, at + LAST_RUN), pairs, pair, start + keySpace);
        }
      }
    }
  }

  /** Sorts the content. The result holds until {@link #clear}. */
  IntFunction<Runs> sort(int partitions, RawComparator<?> order, Progressable progress) {
    int[] starts =
        new KeySort(
                new KeySort.Keys() {
                  @Override
                  public int partition(int entry) {
                    return arena.getInt(entry, PARTITION);
                  }

                  @Override
                  public byte[] bytes(int entry) {
                    return arena.chunk(entry);
                  }

                  @Override
                  public int start(int entry) {
                    return Arena.offset(entry) + KEY;
                  }

                  @Override
                  public int length(int entry) {
                    return arena.getInt(entry, KEY_LENGTH);
                  }
                },
                entries,
                count,
                order)
            .sort(partitions, progress);
    return partition -> new Cursor(starts[partition], starts[partition + 1], progress);
  }

  void clear() {
    arena.clear();
    Arrays.fill(table, 0);
    count = 0;
    hits = 0;
    grouping = true;
  }

  private boolean addValue(int entry, int last, PairBatch pairs, int pair, int valueStart) {
    int valueLength = pairs.valueLengths[pair];
    byte[] chunk = arena.chunk(last);
    int at = Arena.offset(last);
    int valueSpace = ByteSink.padded(valueLength);
    // Negative if the count is full.
    int repeats = (int) ByteSink.INT.get(chunk, at + REPEATS) + pairs.repeats[pair];
    if ((int) ByteSink.INT.get(chunk, at + VALUE_LENGTH) == valueLength
        && repeats > 0
        && sameWords(chunk, at + VALUE, pairs.sink.bytes, valueStart, valueSpace)) {
      ByteSink.INT.set(chunk, at + REPEATS, repeats);
      return true;
    }
    int run = arena.allocate(VALUE + valueSpace, false);
    if (run == Arena.FULL) {
      return false;
    }
    writeRun(run, pairs, pair, valueStart);
    arena.setInt(last, NEXT_RUN, run);
    arena.setInt(entry, LAST_RUN, run);
    return true;
  }

  private boolean addKey(int hash, PairBatch pairs, int pair) {
    if (count >= table.length / 2 && !growTable()) {
      return false;
    }
    int entry = newEntry(pairs, pair);
    if (entry == Arena.FULL) {
      return false;
    }
    place(table, (long) hash << 32 | (entry + 1));
    if (count % TRIAL_KEYS == 0) {
      grouping = hits >= count / 8;
    }
    return true;
  }

  private int newEntry(PairBatch pairs, int pair) {
    if (count == entries.length) {
      int more = count / 2;
      if (!memory.reserve((long) more * BYTES_PER_ENTRY, false)) {
        return Arena.FULL;
      }
      entries = Arrays.copyOf(entries, count + more);
    }
    int keyLength = pairs.keyLengths[pair];
    int valueLength = pairs.valueLengths[pair];
    int keySpace = ByteSink.padded(keyLength);
    int valueSpace = ByteSink.padded(valueLength);
    boolean apart = isApart(keySpace);
    int entry =
        arena.allocate(KEY + keySpace + (apart ? Long.BYTES : VALUE + valueSpace), count == 0);
    if (entry == Arena.FULL) {
      return entry;
    }
    int run = entry + KEY + keySpace;
    if (apart) {
      run = arena.allocate(VALUE + valueSpace, count == 0);
      if (run == Arena.FULL) {
        return run;
      }
      arena.setInt(entry, KEY + keySpace, run);
    }
    arena.setInt(entry, PARTITION, pairs.partitions[pair]);
    arena.setInt(entry, KEY_LENGTH, keyLength);
    arena.setInt(entry, LAST_RUN, run);
    System.arraycopy(
        pairs.sink.bytes,
        pairs.starts[pair],
        arena.chunk(entry),
        Arena.offset(entry) + KEY,
        keySpace);
    writeRun(run, pairs, pair, pairs.starts[pair] + keySpace);
    entries[count++] = entry;
    return entry;
  }

  /**
   * No address reaches behind a key longer than a chunk, so its first run's address stands there.
   */
  private static boolean isApart(int keySpace) {
    return KEY + keySpace >= Arena.CHUNK;
  }

  private void writeRun(int run, PairBatch pairs, int pair, int valueStart) {
    int valueLength = pairs.valueLengths[pair];
    arena.setInt(run, NEXT_RUN, NONE);
    arena.setInt(run, REPEATS, pairs.repeats[pair]);
    arena.setInt(run, VALUE_LENGTH, valueLength);
    System.arraycopy(
        pairs.sink.bytes,
        valueStart,
        arena.chunk(run),
        Arena.offset(run) + VALUE,
        ByteSink.padded(valueLength));
  }

  private boolean growTable() {
    if (!memory.reserve((long) table.length * Long.BYTES, false)) {
      return false;
    }
    long[] larger = new long[table.length * 2];
    for (long slot : table) {
      if (slot != 0) {
        place(larger, slot);
      }
    }
    table = larger;
    return true;
  }

  private static void place(long[] slots, long slot) {
    int mask = slots.length - 1;
    int i = (int) (slot >>> 32) & mask;
    while (slots[i] != 0) {
      i = (i + 1) & mask;
    }
    slots[i] = slot;
  }

  private static int hash(int partition, byte[] key, int start, int space) {
    long hash = partition;
    for (int i = 0; i != space; i += Long.BYTES) {
      hash = (hash ^ (long) ByteSink.LONG.get(key, start + i)) * 0x9E3779B97F4A7C15L;
      hash ^= hash >>> 32;
    }
    return (int) ((hash * 0x9E3779B97F4A7C15L) >>> 32);
  }

  static boolean sameWords(byte[] left, int leftStart, byte[] right, int rightStart, int space) {
    // With "!=" the compiler does not unroll the loop, whose set-up would cost more than one or two
    // words do.
    for (int i = 0; i != space; i += Long.BYTES) {
      if ((long) ByteSink.LONG.get(left, leftStart + i)
          != (long) ByteSink.LONG.get(right, rightStart + i)) {
        return false;
      }
    }
    return true;
  }

  private final class Cursor extends Runs {
    private final int end;
    private final Progressable progress;
    private int index;
    private int run = NONE;

    Cursor(int start, int end, Progressable progress) {
      index = start;
      this.end = end;
      this.progress = progress;
    }

    @Override
    boolean next() {
      newKey = run == NONE;
      if (newKey) {
        if (index == end) {
          return false;
        }
        int entry = entries[index++];
        partition = arena.getInt(entry, PARTITION);
        keyBytes = arena.chunk(entry);
        keyStart = Arena.offset(entry) + KEY;
        keyLength = arena.getInt(entry, KEY_LENGTH);
        int keySpace = ByteSink.padded(keyLength);
        run = isApart(keySpace) ? arena.getInt(entry, KEY + keySpace) : entry + KEY + keySpace;
        progress.progress();
      }
      valueBytes = arena.chunk(run);
      valueStart = Arena.offset(run) + VALUE;
      valueLength = arena.getInt(run, VALUE_LENGTH);
      repeats = arena.getInt(run, REPEATS);
      run = arena.getInt(run, NEXT_RUN);
      return true;
    }
  }
}
