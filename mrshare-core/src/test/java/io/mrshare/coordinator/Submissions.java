package io.mrshare.coordinator;

import io.mrshare.protocol.job.Split;
import io.mrshare.protocol.job.Submission;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.security.Credentials;

/** Jobs as the coordinator gets them, for tests that run none. */
public final class Submissions {
  private Submissions() {}

  public static Submission of(int number, JobConf conf, Split split) {
    return new Submission(
        "job#" + number,
        new JobID("test", number),
        new Path("/staging"),
        conf,
        new Credentials(),
        List.of(split),
        Optional.empty(),
        List.of(),
        Optional.empty(),
        Optional.empty());
  }
}
