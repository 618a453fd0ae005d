package io.mrshare.task.output;

import io.mrshare.protocol.ranges.StagedObjects;
import io.mrshare.task.members.MemberTask;
import java.io.DataInput;
import java.io.IOException;
import org.apache.hadoop.mapreduce.Counter;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.TaskCounter;

/** The output of a reduce, or of a map without reducers: the member's own record writer. */
public final class FileOutput extends TaskOutput {
  private static final double SECONDS_PER_PAIR = 1e-6;

  private final MemberTask task;
  private final RecordWriter<Object, Object> writer;
  private final Counter pairs;
  private final StagedObjects staging;
  private volatile String obstacle = "";

  public FileOutput(MemberTask task, TaskCounter records) throws IOException, InterruptedException {
    this.task = task;
    writer = task.openOutput(records);
    pairs = task.reporter.getCounter(records);
    staging = new StagedObjects(task.conf, task.usesNewApi());
  }

  @Override
  public void write(Object key, Object value, int partition)
      throws IOException, InterruptedException {
    if (obstacle.isEmpty() && !(staging.mayCarry(key) && staging.mayCarry(value))) {
      obstacle = StagedObjects.obstacle(staging.mayCarry(key) ? value : key);
    }
    writer.write(key, value);
  }

  @Override
  public void close(TaskAttemptContext context) throws IOException, InterruptedException {
    writer.close(context);
  }

  @Override
  public void takeIn(DataInput staged) throws IOException, InterruptedException {
    new StagedObjects(task.conf, task.usesNewApi()).replay(staged, writer);
  }

  @Override
  public double takingSeconds() {
    return pairs.getValue() * SECONDS_PER_PAIR;
  }

  @Override
  public String obstacle() {
    return obstacle;
  }
}
