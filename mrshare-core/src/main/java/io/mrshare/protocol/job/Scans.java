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
 * Decides which splits of several members are one map task. Equal splits of lines are. A split that
 * its member's own reader will read joins the task that has the most of its file ranges already.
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
            split.lines() || split.fileRanges().isEmpty()
                ? split.scanKey()
                : "pages " + scans.join(split, joined));
      }
      names.add(own);
    }
    return names;
  }

  /** A member has at most one split in a task. */
  private int join(Split split, Set<Integer> joined) {
    SortedMap<Integer, Long> common = new TreeMap<>();
    for (Split.FileRange piece : split.fileRanges()) {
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
        .fileRanges()
        .forEach(piece -> tasksOfPiece.computeIfAbsent(piece, key -> new HashSet<>()).add(task));
    return task;
  }
}
