package io.mrshare.coordinator;

import io.mrshare.protocol.job.JobProgress;
import io.mrshare.report.State;
import io.mrshare.store.journal.JobRecord;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.JobPriority;
import org.apache.hadoop.mapreduce.JobStatus;

/** A job status that keeps its queue and failure on the wire, which Hadoop's own leaves out. */
public final class MemberStatus extends JobStatus {

  /** For Hadoop's RPC. */
  public MemberStatus() {}

  public MemberStatus(
      JobID id,
      JobProgress progress,
      JobPriority priority,
      JobRecord.Labels labels,
      String trackingUrl,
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
        labels.user(),
        labels.name(),
        labels.queue(),
        labels.jobFile(),
        trackingUrl);
    setStartTime(submitted);
    setFinishTime(finished);
    if (progress.hasEnded() && !progress.message().isEmpty()) {
      setFailureInfo(progress.message());
    }
  }

  /** Of a job that has ended, from the journal alone. */
  public static JobStatus of(JobRecord job, JobRecord.Ending ending) {
    return new MemberStatus(
        plainId(job.id()),
        progressOf(ending),
        JobPriority.DEFAULT,
        job.labels(),
        "",
        job.submitted(),
        ending.finished());
  }

  public static JobProgress progressOf(JobRecord.Ending ending) {
    State state = State.valueOf(ending.state().name());
    return state == State.SUCCEEDED
        ? JobProgress.SUCCEEDED
        : new JobProgress(state, 0, 0, ending.message());
  }

  /** Hadoop parses into the older API's subclass, which never equals a plain id. */
  public static JobID plainId(String text) {
    JobID id = JobID.forName(text);
    return new JobID(id.getJtIdentifier(), id.getId());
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
