package io.mrshare.task.collect;

import io.mrshare.plan.grouping.Sketch;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;

/** Draws a {@link Sketch} from the pairs of a few input records: the same ones for every member. */
public final class Sketcher {
  /** Few enough for a slow mapper to get through them in a sample. */
  private static final int FIRST_RECORDS = 256;

  private static final int STRIDE = 128;

  private final NavigableSet<Integer> smallest = new TreeSet<>();
  private final int salt;
  private final boolean throughout;

  /**
   * {@code salt} stands for the split. Only {@code throughout} does it look beyond the first
   * records.
   */
  public Sketcher(int salt, boolean throughout) {
    this.salt = salt;
    this.throughout = throughout;
  }

  public Sketch sketch() {
    return new Sketch(List.copyOf(smallest));
  }

  void see(PairBatch pairs) {
    for (int i = 0; i < pairs.count; i++) {
      if (pairs.records[i] <= FIRST_RECORDS || (throughout && pairs.records[i] % STRIDE == 0)) {
        int hash = pairs.hash(i, salt);
        if ((smallest.size() < Sketch.SIZE || hash < smallest.last())
            && smallest.add(hash)
            && smallest.size() > Sketch.SIZE) {
          smallest.pollLast();
        }
      }
    }
  }
}
