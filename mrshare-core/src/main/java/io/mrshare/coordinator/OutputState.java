package io.mrshare.coordinator;

import io.mrshare.job.FileSystems;
import io.mrshare.job.Submission;
import io.mrshare.report.Words;
import java.io.IOException;
import java.util.Optional;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.lib.output.FileOutputCommitter;

/**
 * What the coordinator sees of a job's output folder.
 *
 * @param obstacle why it cannot look there, or empty text. The job then runs as it is, and nothing
 *     in the folder is ever deleted.
 */
record OutputState(boolean exists, String obstacle) {
  static OutputState of(Submission job) {
    Optional<Path> output = job.output();
    try {
      return new OutputState(
          output.isPresent()
              && FileSystems.with(
                  output.get(), job.folder(), job.conf(), fs -> fs.exists(output.get())),
          "");
    } catch (IOException e) {
      return new OutputState(false, "MRShare cannot look at its output (" + Words.cause(e) + ")");
    }
  }

  boolean isKnown() {
    return obstacle.isEmpty();
  }

  /** Why the job must run as it is. Only version 1 of the committer waits for the job's end. */
  Optional<String> refusal(Submission job) {
    if (!isKnown()) {
      return Optional.of(obstacle);
    }
    String version =
        job.conf().getTrimmed(FileOutputCommitter.FILEOUTPUTCOMMITTER_ALGORITHM_VERSION);
    return exists && job.stage().isEmpty() && !"1".equals(version)
        ? Optional.of(
            "its tasks commit into a folder that exists already, so they could not be taken back")
        : Optional.empty();
  }
}
