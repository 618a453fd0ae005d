package io.mrshare.protocol.embedded;

import io.mrshare.protocol.job.JobProgress;
import io.mrshare.protocol.job.TaskReports;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapred.TIPStatus;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.TaskReport;

/** What an embedded job's JVM tells its parent. */
public record LocalStatus(JobProgress progress, List<TaskReport> reports) {
  public static final LocalStatus NONE = new LocalStatus(JobProgress.NONE, List.of());

  /** The job failed, and with it the first task that had not finished. */
  public LocalStatus failed(String cause) throws IOException {
    List<TaskReport> marked = new ArrayList<>(reports);
    OptionalInt first =
        IntStream.range(0, marked.size())
            .filter(i -> marked.get(i).getCurrentStatus() != TIPStatus.COMPLETE)
            .findFirst();
    if (first.isPresent()) {
      TaskReport task = marked.get(first.getAsInt());
      marked.set(
          first.getAsInt(),
          new TaskReports.Draft(
                  task.getTaskID(),
                  TIPStatus.FAILED,
                  task.getProgress(),
                  List.of(),
                  cause,
                  task.getStartTime(),
                  System.currentTimeMillis(),
                  task.getTaskCounters())
              .toReport());
    }
    return new LocalStatus(progress.failed(cause), marked);
  }

  public byte[] toBytes() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    WritableUtils.writeEnum(out, progress.state());
    out.writeFloat(progress.maps());
    out.writeFloat(progress.reduces());
    Text.writeString(out, progress.message());
    out.writeInt(reports.size());
    for (TaskReport report : reports) {
      report.write(out);
    }
    return bytes.toByteArray();
  }

  public static LocalStatus fromBytes(byte[] bytes) throws IOException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
    JobProgress progress =
        new JobProgress(
            WritableUtils.readEnum(in, JobStatus.State.class),
            in.readFloat(),
            in.readFloat(),
            Text.readString(in));
    List<TaskReport> reports = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      TaskReport report = new TaskReport();
      report.readFields(in);
      reports.add(report);
    }
    return new LocalStatus(progress, reports);
  }
}
