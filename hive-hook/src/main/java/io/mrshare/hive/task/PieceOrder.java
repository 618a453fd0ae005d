package io.mrshare.hive.task;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** One order of reading in which every member meets its own pieces in its own order. */
final class PieceOrder<T> {
  private final List<List<T>> admitted = new ArrayList<>();
  private List<T> order = List.of();

  /** Returns false, and changes nothing, if these pieces contradict the order of earlier ones. */
  boolean admit(List<T> pieces) {
    admitted.add(pieces);
    Map<T, List<T>> followers = new LinkedHashMap<>();
    Map<T, Integer> waits = new HashMap<>();
    for (List<T> chain : admitted) {
      chain.forEach(piece -> followers.putIfAbsent(piece, new ArrayList<>()));
      for (int i = 1; i < chain.size(); i++) {
        requireNonNull(followers.get(chain.get(i - 1))).add(chain.get(i));
        waits.merge(chain.get(i), 1, Integer::sum);
      }
    }
    List<T> sorted =
        new ArrayList<>(
            followers.keySet().stream().filter(piece -> !waits.containsKey(piece)).toList());
    for (int next = 0; next < sorted.size(); next++) {
      for (T follower : requireNonNull(followers.get(sorted.get(next)))) {
        if (waits.merge(follower, -1, Integer::sum) == 0) {
          sorted.add(follower);
        }
      }
    }
    if (sorted.size() < followers.size()) {
      admitted.remove(admitted.size() - 1);
      return false;
    }
    order = sorted;
    return true;
  }

  List<T> pieces() {
    return order;
  }
}
