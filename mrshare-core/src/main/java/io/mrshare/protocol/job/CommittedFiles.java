package io.mrshare.protocol.job;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.MRJobConfig;

/**
 * Which files in an output folder a member's tasks have committed. Most have the names that Hadoop
 * gives. A task lists any others in the member's staging folder before it commits.
 */
public final class CommittedFiles {
  private static final Pattern TASK_FILE = Pattern.compile("(part|[^/]+-[mr])-\\d{5,}(\\.[^/]*)?");
  private static final String PREFIX = "mrshare-committed-";
  private static final String END_OF_NAME = "\0";

  private CommittedFiles() {}

  /** {@code work} is the folder whose content the task's committer will move to the output. */
  public static void record(Path work, Configuration member) throws IOException {
    List<String> names = new ArrayList<>();
    list(work.getFileSystem(member), work, "", names);
    names.removeIf(TASK_FILE.asMatchPredicate());
    if (!names.isEmpty()) {
      Path file = new Path(member.get(MRJobConfig.MAPREDUCE_JOB_DIR), PREFIX + UUID.randomUUID());
      // Not recursive: a task that outlives its job must not bring the folder back.
      try (OutputStream out = file.getFileSystem(member).createFile(file).build()) {
        out.write((String.join(END_OF_NAME, names) + END_OF_NAME).getBytes(UTF_8));
      }
    }
  }

  /**
   * Deletes them from the job's {@code output}, and those of their folders that are then empty.
   * Returns whether the output folder has gone too.
   */
  public static boolean delete(Submission job, FileSystem fs, Path output) throws IOException {
    return delete(fs, output, "", recorded(job));
  }

  /** The same in an output folder that is not the job's own, and stays. */
  public static void deleteInside(Submission job, FileSystem fs, Path output) throws IOException {
    deleteInside(fs, output, "", recorded(job));
  }

  private static boolean delete(FileSystem fs, Path folder, String prefix, Set<String> recorded)
      throws IOException {
    return deleteInside(fs, folder, prefix, recorded)
        && (!fs.exists(folder) || fs.delete(folder, false));
  }

  private static boolean deleteInside(
      FileSystem fs, Path folder, String prefix, Set<String> recorded) throws IOException {
    boolean empty = true;
    for (FileStatus entry : entries(fs, folder)) {
      String name = prefix + entry.getPath().getName();
      if (entry.isDirectory()) {
        empty &= recorded.contains(name + "/") && delete(fs, entry.getPath(), name + "/", recorded);
      } else {
        empty &=
            (recorded.contains(name) || TASK_FILE.matcher(name).matches())
                && fs.delete(entry.getPath(), false);
      }
    }
    return empty;
  }

  private static Set<String> recorded(Submission job) throws IOException {
    FileSystem fs = job.folder().getFileSystem(job.conf());
    Set<String> names = new TreeSet<>();
    for (FileStatus file : entries(fs, job.folder())) {
      if (file.getPath().getName().startsWith(PREFIX)) {
        try (InputStream in = fs.open(file.getPath())) {
          List<String> parts = List.of(new String(in.readAllBytes(), UTF_8).split(END_OF_NAME, -1));
          // What follows the last mark is nothing, or half a name.
          names.addAll(parts.subList(0, parts.size() - 1));
        }
      }
    }
    return names;
  }

  private static void list(FileSystem fs, Path folder, String prefix, List<String> names)
      throws IOException {
    for (FileStatus entry : entries(fs, folder)) {
      String name = prefix + entry.getPath().getName() + (entry.isDirectory() ? "/" : "");
      names.add(name);
      if (entry.isDirectory()) {
        list(fs, entry.getPath(), name, names);
      }
    }
  }

  private static FileStatus[] entries(FileSystem fs, Path folder) throws IOException {
    try {
      return fs.listStatus(folder);
    } catch (FileNotFoundException gone) {
      return new FileStatus[0];
    }
  }
}
