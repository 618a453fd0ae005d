package io.mrshare.store.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.mrshare.report.Json;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * The journal's format. Its folder holds one folder, {@code epoch-N}, of files {@code v1-G.txt}.
 * Each {@link CheckedLine} is a JSON object that sets keys, or with null removes them. A file
 * begins with all entries and then an empty object, and the last that has come so far is the
 * journal.
 */
final class JournalFiles {
  static final String COMPLETE = "{}";
  private static final Pattern EPOCH = Pattern.compile("epoch-\\d{1,18}");
  private static final Pattern FILE = Pattern.compile("v(\\d+)-(\\d{1,18})\\.txt");

  private JournalFiles() {}

  static Path epochFolder(Path journal, long epoch) {
    return new Path(journal, "epoch-" + epoch);
  }

  static Path file(Path epochFolder, long generation) {
    return new Path(epochFolder, "v1-" + generation + ".txt");
  }

  /** Zero for a new journal. */
  static long epoch(FileSystem fs, Path journal) throws IOException {
    return names(fs, journal)
        .filter(EPOCH.asMatchPredicate())
        .mapToLong(name -> Long.parseLong(name.substring(name.indexOf('-') + 1)))
        .max()
        .orElse(0);
  }

  /** The newest first. */
  static List<Long> generations(FileSystem fs, Path epochFolder) throws IOException {
    List<Matcher> files =
        names(fs, epochFolder).map(FILE::matcher).filter(Matcher::matches).toList();
    if (files.stream().anyMatch(file -> !file.group(1).equals("1"))) {
      throw new Journal.UnusableException(
          "the journal in " + epochFolder + " is of a later release");
    }
    return files.stream()
        .map(file -> Long.valueOf(file.group(2)))
        .sorted(Comparator.reverseOrder())
        .toList();
  }

  /** Each key's value as JSON, in the order in which they were first set. */
  static Map<String, String> read(FileSystem fs, Path epochFolder) throws IOException {
    List<Long> generations = generations(fs, epochFolder);
    for (long generation : generations) {
      Map<String, String> entries = new LinkedHashMap<>();
      if (replay(fs, file(epochFolder, generation), entries)) {
        return entries;
      }
    }
    // A file is deleted only when a later one is complete.
    if (!generations.isEmpty() && !generations.contains(1L)) {
      throw damaged(file(epochFolder, generations.get(0)), "its end is missing");
    }
    return new LinkedHashMap<>();
  }

  static void apply(String changes, Map<String, String> entries) throws IOException {
    Json.read(changes, JsonNode.class)
        .fields()
        .forEachRemaining(
            change ->
                entries.compute(
                    change.getKey(),
                    (key, old) ->
                        change.getValue().isNull() ? null : change.getValue().toString()));
  }

  /**
   * Returns whether the file is complete. What follows its last line break was never acknowledged.
   */
  private static boolean replay(FileSystem fs, Path file, Map<String, String> entries)
      throws IOException {
    List<String> lines;
    try (InputStream in = fs.open(file)) {
      lines = List.of(new String(in.readAllBytes(), UTF_8).split("\n", -1));
    }
    boolean complete = false;
    for (int number = 1; number < lines.size(); number++) {
      Optional<String> changes = CheckedLine.text(lines.get(number - 1));
      if (changes.isEmpty()) {
        throw damaged(file, "line " + number + " has the wrong checksum");
      }
      apply(changes.get(), entries);
      complete |= changes.get().equals(COMPLETE);
    }
    return complete;
  }

  private static IOException damaged(Path file, String how) {
    return new Journal.UnusableException(
        "the journal "
            + file
            + " is damaged: "
            + how
            + ". Its jobs could run twice, so move the journal away to start without them");
  }

  private static Stream<String> names(FileSystem fs, Path folder) throws IOException {
    return Arrays.stream(fs.listStatus(folder)).map(status -> status.getPath().getName());
  }
}
