package io.mrshare.api;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiPredicate;

/** The filters of a {@link FilteringMapper}, over input keys {@code K} and values {@code V}. */
public final class Filters<K, V> {
  private static final int MAX_FILTERS = 64;

  final Map<String, BiPredicate<K, V>> byName = new LinkedHashMap<>();

  Filters() {}

  /**
   * Adds a filter. MRShare may call it in any order, or take another job's answer, so it must
   * change nothing: not the record, a counter, or anything that the mapper reads.
   *
   * @param name says all that decides the answer besides the record, such as {@code region=EUROPE}.
   *     Among jobs with the same jars, filters of one name must give the same answers.
   * @throws IllegalArgumentException if the name is taken, or the mapper has 64 filters already
   */
  public void add(String name, BiPredicate<K, V> filter) {
    if (byName.size() == MAX_FILTERS) {
      throw new IllegalArgumentException(
          "a mapper may declare at most " + MAX_FILTERS + " filters");
    } else if (byName.putIfAbsent(name, filter) != null) {
      throw new IllegalArgumentException("the filter '" + name + "' is declared twice");
    }
  }

  boolean allPass(K key, V value) {
    for (BiPredicate<K, V> filter : byName.values()) {
      if (!filter.test(key, value)) {
        return false;
      }
    }
    return true;
  }
}
