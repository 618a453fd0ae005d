package io.mrshare.coordinator;

import io.mrshare.job.Submission;
import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.lib.output.FileOutputCommitter;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Removes what a run of a member left in its output folder without succeeding. The member's own
 * committer is asked first where it can be, but a killed JVM runs nothing, and Hadoop's default
 * committer leaves the files of finished tasks behind.
 */
final class OutputCleaner {
  private static final Logger LOG = LoggerFactory.getLogger(OutputCleaner.class);

  private final Supplier<List<Member>> everyone;

  private final Keeper keeper;

  OutputCleaner(Supplier<List<Member>> everyone, Keeper keeper) {
    this.keeper = keeper;
    this.everyone = everyone;
  }

  /** {@code commitBegan} says that a success marker in the folder may be the member's own. */
  void clean(Member member, boolean commitBegan) {
    try {
      keeper.checkInCharge();
    } catch (IOException e) {
      LOG.warn("The output of {} may be another run's by now, and stays", member.name, e);
      return;
    }
    member
        .job()
        .stage()
        .ifPresent(stage -> stage.workFolders().forEach(folder -> empty(new Path(folder), member)));
    if (member.output.isEmpty()) {
      return;
    }
    Path output = member.output.get();
    try {
      FileSystem fs = output.getFileSystem(member.job().conf());
      boolean holdsOthers =
          everyone.get().stream()
              .filter(other -> !other.equals(member))
              .flatMap(other -> other.output.stream())
              .anyMatch(path -> !path.equals(output) && Submission.isWithin(path, output));
      boolean finishedByAnother =
          !commitBegan && fs.exists(new Path(output, FileOutputCommitter.SUCCEEDED_FILE_NAME));
      boolean own = !member.outputExisted && !holdsOthers && !finishedByAnother;
      fs.delete(own ? output : new Path(output, FileOutputCommitter.PENDING_DIR_NAME), true);
    } catch (IOException e) {
      LOG.warn("Cannot clean {} after {}", output, member.name, e);
    }
  }

  /** A stage's client commits whatever it finds there, so the files of two runs must not meet. */
  private static void empty(Path folder, Member member) {
    try {
      FileSystem fs = folder.getFileSystem(member.job().conf());
      for (FileStatus entry : fs.exists(folder) ? fs.listStatus(folder) : new FileStatus[0]) {
        fs.delete(entry.getPath(), true);
      }
    } catch (IOException e) {
      LOG.warn("Cannot clean {} after {}", folder, member.name, e);
    }
  }
}
