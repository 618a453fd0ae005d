package io.mrshare.protocol.job;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Decides which splits of several members are one map task. Equal splits are. A combined split,
 * which is made of pieces of many files, joins the task that has the most of its bytes already.
 */
public final class Scans {
  private final Map<Split.FileRange, Set<Integer>> tasksOfPiece = new HashMap<>();
  private int tasks;

  private Scans() {}

  /** For each split of each job, a name that is equal where a task is shared. */
  public static List<List<String>> names(List<Submission> jobs) {
    Scans scans = new Scans();
    List<List<String>> names = new ArrayList<>();
    for (Submission job : jobs) {
      Set<Integer> joined = new HashSet<>();
      List<String> own = new ArrayList<>();
      for (Split split : job.splits()) {
        own.add(
            split.pieces().isEmpty() ? split.scanKey() : "combined " + scans.join(split, joined));
      }
      names.add(own);
    }
    return names;
  }

  /** A member has at most one split in a task. */
  private int join(Split split, Set<Integer> joined) {
    SortedMap<Integer, Long> common = new TreeMap<>();
    for (Split.FileRange piece : split.pieces()) {
      tasksOfPiece
          .getOrDefault(piece, Set.of())
          .forEach(task -> common.merge(task, piece.length(), Long::sum));
    }
    common.keySet().removeAll(joined);
    int task =
        common.isEmpty()
            ? tasks++
            : Collections.max(common.entrySet(), Map.Entry.comparingByValue()).getKey();
    joined.add(task);
    split
        .pieces()
        .forEach(piece -> tasksOfPiece.computeIfAbsent(piece, key -> new HashSet<>()).add(task));
    return task;
  }
}
