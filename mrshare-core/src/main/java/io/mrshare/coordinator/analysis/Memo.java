package io.mrshare.coordinator.analysis;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Values that are computed once for each key. A thread waits only for the key that it asks for, and
 * a computation that throws is not remembered.
 */
final class Memo<V> {
  private final Map<Object, Cell<V>> cells = new ConcurrentHashMap<>();

  /** Makes a value. */
  interface Computation<V> {
    V run() throws IOException;
  }

  private static final class Cell<V> {
    private volatile @Nullable V value;

    synchronized V get(Computation<V> computation) throws IOException {
      V known = value;
      if (known == null) {
        known = computation.run();
        value = known;
      }
      return known;
    }
  }

  V get(Object key, Computation<V> computation) throws IOException {
    return cells.computeIfAbsent(key, absent -> new Cell<>()).get(computation);
  }

  int size() {
    return cells.size();
  }

  /** Returns the values that it forgets. */
  List<V> clear() {
    List<V> values =
        cells.values().stream().<V>map(cell -> cell.value).filter(Objects::nonNull).toList();
    cells.clear();
    return values;
  }
}
