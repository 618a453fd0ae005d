package io.mrshare.coordinator;

import io.mrshare.engine.JobProgress;
import io.mrshare.report.State;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.JobPriority;
import org.apache.hadoop.mapreduce.JobStatus;

/** A job status that keeps its queue and failure on the wire, which Hadoop's own leaves out. */
public final class MemberStatus extends JobStatus {
  record Labels(String user, String name, String queue, String jobFile, String trackingUrl) {}

  /** For Hadoop's RPC. */
  public MemberStatus() {}

  MemberStatus(
      JobID id,
      JobProgress progress,
      JobPriority priority,
      Labels labels,
      long submitted,
      long finished) {
    super(
        id,
        progress.state() == State.PREP ? 0 : 1,
        progress.maps(),
        progress.reduces(),
        progress.hasEnded() ? 1 : 0,
        progress.state(),
        priority,
        labels.user,
        labels.name,
        labels.queue,
        labels.jobFile,
        labels.trackingUrl);
    setStartTime(submitted);
    setFinishTime(finished);
    if (progress.hasEnded() && !progress.message().isEmpty()) {
      setFailureInfo(progress.message());
    }
  }

  @Override
  public synchronized void write(DataOutput out) throws IOException {
    super.write(out);
    Text.writeString(out, getQueue());
    Text.writeString(out, getFailureInfo());
  }

  @Override
  public synchronized void readFields(DataInput in) throws IOException {
    super.readFields(in);
    setQueue(Text.readString(in));
    setFailureInfo(Text.readString(in));
  }
}
