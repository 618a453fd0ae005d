package io.mrshare.task.collect;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.NoSuchElementException;
import org.apache.hadoop.io.RawComparator;
import org.apache.hadoop.util.Progressable;
import org.jspecify.annotations.Nullable;

/**
 * The values of one group after another, for a {@code mapred} reducer. It behaves as Hadoop's does:
 * the key stays the group's first, and later keys are compared with it as objects.
 */
final class GroupValues implements Iterator<Object> {
  private final ReduceInput input;
  private final Runs runs;
  private final RawComparator<Object> grouping;
  private final Decoder keys;
  private final Decoder values;
  private final Progressable progress;
  private @Nullable Object key;
  private @Nullable Object nextKey;
  private @Nullable Object value;
  private int repeatsLeft;
  private boolean more;
  private boolean inGroup;

  @SuppressWarnings("unchecked")
  GroupValues(ReduceInput input, Decoder keys, Decoder values, Progressable progress)
      throws IOException {
    this.input = input;
    this.keys = keys;
    this.values = values;
    this.progress = progress;
    runs = input.runs();
    grouping = (RawComparator<Object>) input.grouping();
    advance();
  }

  boolean nextGroup() throws IOException {
    while (inGroup) {
      advance();
    }
    Object spare = key;
    key = nextKey;
    nextKey = spare;
    inGroup = more;
    return more;
  }

  @Nullable Object key() {
    return key;
  }

  @Override
  public boolean hasNext() {
    return inGroup;
  }

  @Override
  public Object next() {
    input.records().add(1);
    if (!inGroup) {
      throw new NoSuchElementException("this key has no more values");
    }
    try {
      Object read = values.decode(runs.valueBytes, runs.valueStart, runs.valueLength, value);
      value = read;
      advance();
      return read;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void advance() throws IOException {
    if (--repeatsLeft <= 0) {
      more = runs.next();
      repeatsLeft = runs.repeats;
    }
    progress.progress();
    if (more) {
      nextKey = keys.decode(runs.keyBytes, runs.keyStart, runs.keyLength, nextKey);
    }
    inGroup = more && key != null && grouping.compare(key, nextKey) == 0;
  }
}
