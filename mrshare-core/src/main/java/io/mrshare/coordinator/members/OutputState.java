package io.mrshare.coordinator.members;

import io.mrshare.protocol.job.FileSystems;
import io.mrshare.protocol.job.Submission;
import io.mrshare.report.Words;
import java.io.IOException;
import java.util.Optional;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.lib.output.FileOutputCommitter;

/**
 * What the coordinator sees of a job's output folder.
 *
 * @param obstacle why it cannot look there, or empty text. The job then runs as it is, and nothing
 *     in the folder is ever deleted.
 */
public record OutputState(boolean exists, Content content, String obstacle) {
  /** What a folder that exists holds. */
  public enum Content {
    /** At most hidden files, such as TeraSort's partition list. */
    NO_OUTPUT,
    OUTPUT,
    /** It does not matter, since the job will not write there. */
    UNUSED
  }

  public static OutputState of(Submission job) {
    Optional<Path> output = job.output();
    try {
      return output.isEmpty()
          ? new OutputState(false, Content.UNUSED, "")
          : FileSystems.with(output.get(), job.folder(), job.conf(), fs -> of(fs, output.get()));
    } catch (IOException e) {
      return new OutputState(
          false, Content.UNUSED, "MRShare cannot look at its output (" + Words.cause(e) + ")");
    }
  }

  private static OutputState of(FileSystem fs, Path output) throws IOException {
    if (!fs.exists(output)) {
      return new OutputState(false, Content.UNUSED, "");
    }
    boolean holdsOutput = fs.listStatus(output, OutputState::isOutput).length > 0;
    return new OutputState(true, holdsOutput ? Content.OUTPUT : Content.NO_OUTPUT, "");
  }

  private static boolean isOutput(Path entry) {
    String name = entry.getName();
    return name.equals(FileOutputCommitter.SUCCEEDED_FILE_NAME)
        || !(name.startsWith("_") || name.startsWith("."));
  }

  /** For a job that was submitted earlier, and may have made the folder itself since. */
  public OutputState since(boolean existed) {
    return new OutputState(isKnown() && existed, existed ? content : Content.UNUSED, obstacle);
  }

  /** Under explain and prepare, where a folder that the driver has deleted is still there. */
  public OutputState unused() {
    return new OutputState(exists, Content.UNUSED, obstacle);
  }

  public boolean isKnown() {
    return obstacle.isEmpty();
  }

  /** Why the job must run as it is. Only version 1 of the committer waits for the job's end. */
  Optional<String> refusal(Submission job) {
    if (!isKnown()) {
      return Optional.of(obstacle);
    }
    String version =
        job.conf().getTrimmed(FileOutputCommitter.FILEOUTPUTCOMMITTER_ALGORITHM_VERSION);
    return content == Content.OUTPUT && job.stage().isEmpty() && !"1".equals(version)
        ? Optional.of(
            "its output folder holds other files, so its own could not be removed after a failure")
        : Optional.empty();
  }
}
