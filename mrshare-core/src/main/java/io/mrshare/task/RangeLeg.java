package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.collect.StagedRuns;
import io.mrshare.handover.StagedObjects;
import io.mrshare.skew.Lane;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.mapreduce.Counter;
import org.apache.hadoop.mapreduce.CounterGroup;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormatCounter;
import org.jspecify.annotations.Nullable;

/**
 * A new instance of a member's function on a slice that was cut off. Its setup and cleanup have
 * also run in the owner, so what they count is left out.
 */
final class RangeLeg extends Leg {
  private final MemberFunction.Opener<RecordWriter<Object, Object>> opener;
  private Counters before = new Counters();
  private @Nullable Counters after;

  private RangeLeg(
      MemberTask task, Lane lane, MemberFunction.Opener<RecordWriter<Object, Object>> opener) {
    super(task, lane);
    this.opener = opener;
  }

  /** For the slice that the owner's output lacks next. */
  static RangeLeg into(OwnLeg own, MemberTask task, Lane lane) {
    task.committer = own.task.committer;
    task.conf.setClassLoader(own.task.conf.getClassLoader());
    TaskOutput output = own.output().orElseThrow();
    return new RangeLeg(task, lane, () -> writer(task, output::write, () -> {}));
  }

  /** Its pairs go to a file, as {@link TaskOutput#takeIn} reads them. */
  static RangeLeg staged(DataOutputStream file, MemberTask task, Lane lane) {
    return new RangeLeg(
        task, lane, () -> task.shuffles() ? stageRuns(task, file) : stageObjects(task, file));
  }

  /** Once it has run. */
  RangeResult result(long bytesRead) {
    Counters counted = requireNonNull(after);
    for (CounterGroup group : before) {
      for (Counter counter : group) {
        counted.findCounter(group.getName(), counter.getName()).increment(-counter.getValue());
      }
    }
    counted.getGroup(FileInputFormatCounter.class.getName()).forEach(bytes -> bytes.setValue(0));
    return new RangeResult(lane.finish(), counted, task.time(), bytesRead);
  }

  @Override
  void execute(MemberFunction function) throws Exception {
    List<RecordWriter<Object, Object>> opened = new ArrayList<>();
    TaskAttemptContext context =
        function.run(
            () -> {
              opened.add(opener.open());
              return opened.get(0);
            });
    opened.get(0).close(context);
    if (after == null || task.verdict().vouched()) {
      after = snapshot();
    }
  }

  @Override
  void beforeRecords() {
    before = snapshot();
  }

  @Override
  void afterRecords() {
    after = snapshot();
  }

  private Counters snapshot() {
    return new Counters(task.reporter.counters());
  }

  private interface Pairs {
    void write(Object key, Object value) throws IOException, InterruptedException;
  }

  private interface Ending {
    void run() throws IOException;
  }

  private static RecordWriter<Object, Object> stageRuns(MemberTask task, DataOutputStream file)
      throws IOException, ClassNotFoundException {
    StagedRuns runs = new StagedRuns(task.conf, file);
    MemberPartitioner partitioner = new MemberPartitioner(task);
    return writer(
        task,
        (key, value) -> runs.collect(key, value, partitioner.partition(key, value)),
        runs::finish);
  }

  private static RecordWriter<Object, Object> stageObjects(MemberTask task, DataOutputStream file) {
    StagedObjects objects = new StagedObjects(task.conf, task.usesNewApi());
    return writer(
        task,
        (key, value) -> {
          synchronized (objects) {
            objects.write(file, key);
            objects.write(file, value);
          }
        },
        () -> objects.writeEnd(file));
  }

  private static RecordWriter<Object, Object> writer(MemberTask task, Pairs pairs, Ending ending) {
    return new RecordWriter<>() {
      private @Nullable Exception failure;

      @Override
      public void write(Object key, Object value) throws IOException, InterruptedException {
        task.reporter.progress();
        try {
          pairs.write(key, value);
        } catch (IOException | RuntimeException e) {
          // Remembered, because a function may swallow it, and the pair would then be lost.
          failure = e;
          throw e;
        }
      }

      @Override
      public void close(TaskAttemptContext context) throws IOException {
        if (failure != null) {
          throw new IOException(failure.getMessage(), failure);
        }
        ending.run();
      }
    };
  }
}
