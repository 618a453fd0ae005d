package io.mrshare.tests;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.io.MD5Hash;
import org.apache.hadoop.io.SequenceFile;
import org.apache.hadoop.io.Text;

/** What a job leaves: its files, and the counters that its driver prints. */
final class Outputs {
  private static final Pattern COUNTERS =
      Pattern.compile("completed successfully.*?Counters: \\d+\n((?:\t[^\n]*\n)*)", Pattern.DOTALL);

  /** They measure the machine and the engine, not the job. */
  private static final Set<String> ENGINE_GROUPS =
      Set.of(
          "File System Counters",
          "Job Counters",
          "Shuffle Errors",
          "File Input Format Counters",
          "File Output Format Counters");

  private static final Pattern RECORD_COUNTER =
      Pattern.compile("(Map|Combine|Reduce) (input|output) (records|groups|bytes)");
  private static final int SYNC_BYTES = 16;

  private Outputs() {}

  /**
   * Every file and folder with a digest of its bytes, less the random markers that some formats
   * draw.
   */
  static Map<String, String> files(Path folder) throws IOException {
    Map<String, String> files = new TreeMap<>();
    if (Files.exists(folder)) {
      try (Stream<Path> paths = Files.walk(folder)) {
        for (Path path : paths.toList()) {
          boolean content = Files.isRegularFile(path) && !path.toString().endsWith(".crc");
          files.put(
              folder.relativize(path).toString(),
              content ? Files.size(path) + " " + MD5Hash.digest(withoutMarkers(path)) : "");
        }
      }
    }
    return files;
  }

  /**
   * The user counters and record counts of each job that a driver's log shows. Zeros are left out.
   */
  static List<Map<String, Long>> counters(String log) {
    return COUNTERS
        .matcher(log)
        .results()
        .map(
            block -> {
              Map<String, Long> counters = new TreeMap<>();
              String group = "";
              for (String line : block.group(1).split("\n")) {
                int equals = line.lastIndexOf('=');
                if (!line.startsWith("\t\t")) {
                  group = line.strip();
                } else if (group.equals("Map-Reduce Framework")
                    ? RECORD_COUNTER.matcher(line.substring(2, equals)).matches()
                    : !ENGINE_GROUPS.contains(group)) {
                  counters.put(
                      group + ": " + line.substring(2, equals),
                      Long.valueOf(line.substring(equals + 1)));
                }
              }
              counters.values().removeIf(value -> value == 0);
              counters.remove("parquet: timeread");
              return counters;
            })
        .toList();
  }

  private static byte[] withoutMarkers(Path file) throws IOException {
    String bytes = Files.readString(file, StandardCharsets.ISO_8859_1);
    int markerEnd = bytes.startsWith("Obj\1") ? bytes.length() : 0;
    if (bytes.startsWith("SEQ\6")) {
      markerEnd = headerLength(bytes.getBytes(StandardCharsets.ISO_8859_1));
    }
    return (markerEnd == 0
            ? bytes
            : bytes.replace(bytes.substring(markerEnd - SYNC_BYTES, markerEnd), ""))
        .getBytes(StandardCharsets.ISO_8859_1);
  }

  /** Of a SequenceFile. Hadoop's reader would need the classes of its pairs. */
  private static int headerLength(byte[] file) throws IOException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(file));
    in.readInt();
    Text.skip(in);
    Text.skip(in);
    boolean compressed = in.readBoolean();
    in.readBoolean();
    if (compressed) {
      Text.skip(in);
    }
    new SequenceFile.Metadata().readFields(in);
    return file.length - in.available() + SYNC_BYTES;
  }
}
