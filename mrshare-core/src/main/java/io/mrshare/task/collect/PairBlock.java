package io.mrshare.task.collect;

import java.io.IOException;
import java.util.Arrays;

/**
 * The pairs that a pool's members have emitted for a stretch of input records, each once and with
 * the set of members that have it. A member that emits a pair twice is in two entries. Not
 * thread-safe.
 */
final class PairBlock {
  /** It has 2 to the power of this many records. */
  static final int RECORD_BITS = 10;

  /**
   * A search gives up after this, and the pair gets an entry of its own. That loses only the
   * saving.
   */
  private static final int MAX_PROBES = 64;

  private static final int START = 0;
  private static final int KEY_LENGTH = 1;
  private static final int VALUE_LENGTH = 2;
  private static final int PARTITION = 3;
  private static final int RECORD = 4;
  private static final int REPEATS = 5;
  private static final int HASH = 6;
  private static final int FIELDS = 7;

  private final ByteSink bytes = new ByteSink();
  private int[] fields = new int[FIELDS * 64];
  private long[] members = new long[64];

  /** A slot is one more than an entry's number; zero is free. */
  private int[] table = new int[128];

  /** Each record's first entry, in the same form. */
  private final int[] firsts = new int[1 << RECORD_BITS];

  private int count;

  /** Whether it has gone to the sort buffer, and takes no more. */
  boolean closed;

  /** The memory that it takes. */
  long size() {
    return bytes.bytes.length
        + (long) Integer.BYTES * firsts.length
        + (long) members.length * (Integer.BYTES * (FIELDS + 2) + Long.BYTES);
  }

  /**
   * Returns the pair's entry. Members tend to emit in the same order, so most pairs need no hash:
   * they have the entry after the member's {@code last}, or their record's first.
   */
  int add(PairBatch pairs, int pair, long member, int last) {
    int record = (int) pairs.records[pair];
    int slot = record & (firsts.length - 1);
    int likely =
        last >= 0 && last < count && fields[last * FIELDS + RECORD] == record
            ? last + 1
            : firsts[slot] - 1;
    int entry =
        likely >= 0 && likely < count && matches(likely, pairs, pair, member)
            ? likely
            : find(pairs, pair, member);
    firsts[slot] = firsts[slot] == 0 ? entry + 1 : firsts[slot];
    members[entry] |= member;
    return entry;
  }

  /** Each value is followed by its set of members, in so many bytes. */
  void drain(int setBytes, PairBytes.Consumer consumer) throws IOException {
    PairBytes pair = new PairBytes();
    for (int entry = 0; entry < count; entry++) {
      int at = entry * FIELDS;
      pair.key.size = 0;
      pair.key.write(bytes.bytes, fields[at + START], fields[at + KEY_LENGTH]);
      pair.value.size = 0;
      pair.value.write(
          bytes.bytes,
          fields[at + START] + ByteSink.padded(pair.key.size),
          fields[at + VALUE_LENGTH]);
      for (int i = 0; i < setBytes; i++) {
        pair.value.write((int) (members[entry] >>> (i * Byte.SIZE)));
      }
      consumer.accept(pair, fields[at + PARTITION], fields[at + REPEATS]);
    }
  }

  private int find(PairBatch pairs, int pair, long member) {
    int hash = pairs.hash(pair, 0);
    for (int probe = 0; probe < MAX_PROBES; probe++) {
      int entry = table[(hash + probe) & (table.length - 1)] - 1;
      if (entry < 0) {
        break;
      } else if (fields[entry * FIELDS + HASH] == hash && matches(entry, pairs, pair, member)) {
        return entry;
      }
    }
    return append(pairs, pair, hash);
  }

  private boolean matches(int entry, PairBatch pairs, int pair, long member) {
    int at = entry * FIELDS;
    return fields[at + RECORD] == (int) pairs.records[pair]
        && (members[entry] & member) == 0
        && fields[at + KEY_LENGTH] == pairs.keyLengths[pair]
        && fields[at + VALUE_LENGTH] == pairs.valueLengths[pair]
        && fields[at + PARTITION] == pairs.partitions[pair]
        && fields[at + REPEATS] == pairs.repeats[pair]
        && GroupingBuffer.sameWords(
            bytes.bytes,
            fields[at + START],
            pairs.sink.bytes,
            pairs.starts[pair],
            pairs.starts[pair + 1] - pairs.starts[pair]);
  }

  private int append(PairBatch pairs, int pair, int hash) {
    if (count == members.length) {
      members = Arrays.copyOf(members, 2 * count);
      fields = Arrays.copyOf(fields, 2 * count * FIELDS);
      table = new int[4 * count];
      for (int entry = 0; entry < count; entry++) {
        index(entry);
      }
    }
    int at = count * FIELDS;
    fields[at + START] = bytes.size;
    fields[at + KEY_LENGTH] = pairs.keyLengths[pair];
    fields[at + VALUE_LENGTH] = pairs.valueLengths[pair];
    fields[at + PARTITION] = pairs.partitions[pair];
    fields[at + RECORD] = (int) pairs.records[pair];
    fields[at + REPEATS] = pairs.repeats[pair];
    fields[at + HASH] = hash;
    bytes.write(pairs.sink.bytes, pairs.starts[pair], pairs.starts[pair + 1] - pairs.starts[pair]);
    index(count);
    return count++;
  }

  private void index(int entry) {
    for (int probe = 0; probe < MAX_PROBES; probe++) {
      int slot = (fields[entry * FIELDS + HASH] + probe) & (table.length - 1);
      if (table[slot] == 0) {
        table[slot] = entry + 1;
        return;
      }
    }
  }
}
