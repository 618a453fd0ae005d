package io.mrshare.task.collect;

import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.PriorityQueue;
import org.apache.hadoop.io.BytesWritable;

/** The most frequent keys of a buffer. */
final class FrequentKeys {
  private static final int KEYS = 10;
  private static final int MAX_CHARACTERS = 80;

  private FrequentKeys() {}

  /** Each with its number of pairs. A key that occurs once is not frequent. */
  static Map<String, Long> of(Runs runs, Decoder keys) throws IOException {
    PriorityQueue<Key> top = new PriorityQueue<>(Comparator.comparingLong(Key::pairs));
    for (boolean more = runs.next(); more; ) {
      byte[] bytes = runs.keyBytes;
      int start = runs.keyStart;
      int length = runs.keyLength;
      long pairs = 0;
      do {
        pairs += runs.repeats;
        more = runs.next();
      } while (more && !runs.newKey);
      if (pairs > (top.size() < KEYS ? 1 : top.element().pairs)) {
        top.add(
            new Key(pairs, new BytesWritable(Arrays.copyOfRange(bytes, start, start + length))));
        if (top.size() > KEYS) {
          top.remove();
        }
      }
    }
    Map<String, Long> census = new HashMap<>();
    for (Key key : top) {
      String text =
          String.valueOf(keys.decode(key.bytes.getBytes(), 0, key.bytes.getLength(), null));
      census.merge(
          org.apache.commons.lang3.StringUtils.abbreviate(text, MAX_CHARACTERS),
          key.pairs,
          Long::sum);
    }
    return census;
  }

  private record Key(long pairs, BytesWritable bytes) {}
}
