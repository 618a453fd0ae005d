package io.mrshare.client.run;

import io.mrshare.protocol.Control;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.lib.output.FileOutputCommitter;

/**
 * Removes the output folders that a run which died had begun, since Hadoop would refuse their jobs.
 */
public final class AbandonedOutputs {
  private AbandonedOutputs() {}

  /**
   * A coordinator that has outlived its command removes them itself, and must not meet the new
   * jobs' files. So with {@code mayLinger} it is given the time.
   */
  public static void remove(
      List<Path> folders, boolean mayLinger, Configuration conf, Consumer<String> notices)
      throws IOException, InterruptedException {
    if (mayLinger && !unfinished(folders, conf).isEmpty()) {
      Duration patience = Control.LEASE.plusSeconds(30);
      notices.accept(
          "the last run died; waiting up to "
              + patience.toSeconds()
              + " s for its jobs to be stopped");
      for (long second = 0;
          second < patience.toSeconds() && !unfinished(folders, conf).isEmpty();
          second++) {
        Thread.sleep(1000);
      }
    }
    for (Path folder : unfinished(folders, conf)) {
      folder.getFileSystem(conf).delete(folder, true);
      notices.accept("removed " + folder + ", which the last run left unfinished");
    }
  }

  private static List<Path> unfinished(List<Path> folders, Configuration conf) throws IOException {
    List<Path> found = new ArrayList<>();
    for (Path folder : folders) {
      if (isUnfinished(folder, conf)) {
        found.add(folder);
      }
    }
    return found;
  }

  private static boolean isUnfinished(Path folder, Configuration conf) throws IOException {
    try {
      List<String> names =
          Arrays.stream(folder.getFileSystem(conf).listStatus(folder))
              .map(file -> file.getPath().getName())
              .toList();
      return names.isEmpty()
          || (names.contains(FileOutputCommitter.PENDING_DIR_NAME)
              && !names.contains(FileOutputCommitter.SUCCEEDED_FILE_NAME));
    } catch (IOException | RuntimeException goneOrOutOfReach) {
      // Its file system may need the classes or settings of its job.
      return false;
    }
  }
}
