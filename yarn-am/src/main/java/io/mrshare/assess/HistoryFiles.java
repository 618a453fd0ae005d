package io.mrshare.assess;

import io.mrshare.report.Words;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RemoteIterator;

/**
 * The two files of one job in a history folder. Only names are kept, since there may be very many.
 *
 * @param conf empty text if there is none
 */
record HistoryFiles(Path folder, String events, String conf, long cluster, long number) {
  private static final Pattern NAME = Pattern.compile("(job_(\\d{1,18})_(\\d{1,18}))\\D.*");

  /**
   * In all of {@code root}'s folders, in the order of their ids. That is the order of submission.
   */
  static List<HistoryFiles> find(FileSystem fs, Path root, Consumer<String> warnings)
      throws IOException {
    List<HistoryFiles> found = new ArrayList<>();
    for (Deque<Path> open = new ArrayDeque<>(List.of(root)); !open.isEmpty(); ) {
      Path folder = open.remove();
      try {
        found.addAll(in(folder, list(fs, folder, open)));
      } catch (IOException e) {
        if (folder.equals(root)) {
          throw e;
        }
        warnings.accept("skipping " + folder + ": " + Words.cause(e));
      }
    }
    found.sort(
        Comparator.comparingLong(HistoryFiles::cluster)
            .thenComparingLong(HistoryFiles::number)
            .thenComparing(HistoryFiles::events));
    return found;
  }

  /** Whether both are of one job. The history server keeps a copy while it moves the files. */
  boolean isCopyOf(HistoryFiles other) {
    return cluster > 0 && cluster == other.cluster && number == other.number;
  }

  Path path(String name) {
    return new Path(folder, new Path(null, null, name));
  }

  private static Set<String> list(FileSystem fs, Path folder, Deque<Path> subfolders)
      throws IOException {
    Set<String> names = new HashSet<>();
    for (RemoteIterator<FileStatus> entries = fs.listStatusIterator(folder); entries.hasNext(); ) {
      FileStatus entry = entries.next();
      if (entry.isDirectory()) {
        subfolders.add(entry.getPath());
      } else {
        names.add(entry.getPath().getName());
      }
    }
    return names;
  }

  private static List<HistoryFiles> in(Path folder, Set<String> names) {
    List<String> histories =
        names.stream().filter(name -> name.endsWith(".jhist") && !name.startsWith(".")).toList();
    List<HistoryFiles> jobs = new ArrayList<>();
    for (String events : histories) {
      Matcher id = NAME.matcher(events);
      boolean named = id.matches();
      String conf =
          Stream.of(
                  events.replaceFirst("\\.jhist$", "_conf.xml"),
                  named ? id.group(1) + "_conf.xml" : "",
                  histories.size() == 1 ? "conf.xml" : "")
              .filter(names::contains)
              .findFirst()
              .orElse("");
      jobs.add(
          new HistoryFiles(
              folder,
              events,
              conf,
              named ? Long.parseLong(id.group(2)) : 0,
              named ? Long.parseLong(id.group(3)) : 0));
    }
    return jobs;
  }
}
