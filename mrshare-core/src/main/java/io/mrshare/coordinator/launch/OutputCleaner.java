package io.mrshare.coordinator.launch;

import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.members.OutputState;
import io.mrshare.protocol.job.CommittedFiles;
import io.mrshare.protocol.job.FileSystems;
import io.mrshare.protocol.job.Stage;
import io.mrshare.protocol.job.Submission;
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
public final class OutputCleaner {
  private static final Logger LOG = LoggerFactory.getLogger(OutputCleaner.class);

  private final Supplier<List<Member>> everyone;

  private final StepRecorder recorder;

  public OutputCleaner(Supplier<List<Member>> everyone, StepRecorder recorder) {
    this.recorder = recorder;
    this.everyone = everyone;
  }

  /**
   * After a group that the member has left. {@code commitBegan} says that a success marker in the
   * folder may be the member's own. Without that and without a kill it runs again, so only its
   * tasks' files go: its driver, or anyone else, may have written there meanwhile.
   */
  public void clean(Member member, boolean commitBegan) {
    clean(member, commitBegan, !commitBegan && !member.isKillRequested());
  }

  /** After it has failed or been killed as it is. */
  void cleanAfterEnd(Member member) {
    clean(member, false, false);
  }

  private void clean(Member member, boolean commitBegan, boolean runsAgain) {
    try {
      recorder.checkInCharge();
    } catch (IOException e) {
      LOG.warn("The output of {} may be another run's by now, and stays", member.name, e);
      return;
    }
    for (String work : member.job().stage().map(Stage::workFolders).orElse(List.of())) {
      Path folder = new Path(work);
      attempt(member, folder, fs -> empty(fs, folder));
    }
    if (member.output.isEmpty() || !member.outputState.isKnown()) {
      return;
    }
    Path output = member.output.get();
    attempt(
        member,
        output,
        fs -> {
          boolean finishedByAnother =
              !commitBegan && fs.exists(new Path(output, FileOutputCommitter.SUCCEEDED_FILE_NAME));
          boolean own = member.hasNewOutput() && !finishedByAnother;
          if (own
              && !runsAgain
              && !member.now().results().outputShared()
              && !holdsOthers(member, output)) {
            fs.delete(output, true);
          } else {
            fs.delete(new Path(output, FileOutputCommitter.PENDING_DIR_NAME), true);
            if (own && !commitBegan && !CommittedFiles.delete(member.job(), fs, output)) {
              member.changeResults(results -> results.withOutputShared(true));
            }
            if (member.outputState.content() == OutputState.Content.NO_OUTPUT
                && !finishedByAnother
                && !commitBegan) {
              CommittedFiles.deleteInside(member.job(), fs, output);
            }
          }
        });
  }

  private boolean holdsOthers(Member member, Path output) {
    return everyone.get().stream()
        .filter(other -> !other.equals(member))
        .flatMap(other -> other.output.stream())
        .anyMatch(path -> !path.equals(output) && Submission.isWithin(path, output));
  }

  /** A stage's client commits whatever it finds there, so the files of two runs must not meet. */
  private static void empty(FileSystem fs, Path folder) throws IOException {
    for (FileStatus entry : fs.exists(folder) ? fs.listStatus(folder) : new FileStatus[0]) {
      fs.delete(entry.getPath(), true);
    }
  }

  private interface Removal {
    void apply(FileSystem fs) throws IOException;
  }

  private static void attempt(Member member, Path folder, Removal removal) {
    try {
      FileSystems.with(
          folder,
          member.folder,
          member.job().conf(),
          fs -> {
            removal.apply(fs);
            return folder;
          });
    } catch (IOException e) {
      LOG.warn("Cannot clean {} after {}", folder, member.name, e);
    }
  }
}
