package io.mrshare.task.output;

import io.mrshare.plan.cost.SharingIds;
import io.mrshare.protocol.group.Usage;
import io.mrshare.protocol.job.MapOutputTypes;
import io.mrshare.task.collect.MemberReporter;
import io.mrshare.task.collect.PairBytes;
import io.mrshare.task.collect.StagedRuns;
import io.mrshare.task.members.MemberTask;
import io.mrshare.task.members.ThreadSupervisor;
import java.io.DataInput;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.util.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * The output of a mapper that runs once for several members. Each pair is serialized once, and goes
 * to every twin's own collector. A twin whose partitioner, combiner or comparator throws is
 * evicted, and the others go on, even if it is the one whose mapper runs.
 */
public final class CopiedOutput extends TaskOutput {
  private final MemberTask mapping;
  private final ThreadSupervisor.FailureHandler handler;
  private final PairBytes.Codec codec;
  private final List<Twin> twins = new CopyOnWriteArrayList<>();

  /**
   * Objects of a job's own classes mean nothing to another job's partitioner, so such twins all
   * have this one.
   */
  private final @Nullable MemberPartitioner common;

  /** Opens a twin's output, in its own classes. */
  public interface Opener {
    ShuffleOutput open(MemberTask twin, MemberReporter reporter) throws Exception;
  }

  /** The reporter counts what happens behind the mapper, which is the twin's own. */
  private record Twin(MemberTask task, MemberReporter reporter, ShuffleOutput output) {}

  private interface Step {
    void apply() throws Exception;
  }

  /** {@code tasks} begins with the one that runs the mapper. */
  public CopiedOutput(
      List<MemberTask> tasks, Opener opener, ThreadSupervisor.FailureHandler handler)
      throws IOException, ClassNotFoundException {
    this.handler = handler;
    mapping = tasks.get(0);
    codec = new PairBytes.Codec(mapping.conf);
    common = MapOutputTypes.hasPlainPairs(mapping.conf) ? null : new MemberPartitioner(mapping);
    for (MemberTask task : tasks) {
      MemberReporter reporter = new MemberReporter(mapping.alive);
      as(task, () -> twins.add(new Twin(task, reporter, opener.open(task, reporter))));
    }
  }

  /**
   * Once it is closed: the twins that are whole, each with the mapper's counters and its part of
   * the time.
   */
  public List<MemberTask> settle() {
    Usage time = mapping.time();
    double part = 1 / (1 + SharingIds.OWN_PART_OF_TWIN * Math.max(0, twins.size() - 1));
    for (Twin twin : twins) {
      if (twin.task.equals(mapping)) {
        mapping.addTime(time.time(part - 1));
      } else {
        twin.task.reporter.counters().incrAllCounters(mapping.reporter.counters());
        twin.task.reporter.setStatus(mapping.reporter.status());
        twin.task.addTime(time.time(part));
      }
    }
    twins.forEach(twin -> twin.task.reporter.counters().incrAllCounters(twin.reporter.counters()));
    return twins.stream().map(Twin::task).toList();
  }

  @Override
  public int partition(Object key, Object value) throws IOException {
    return common == null ? 0 : common.partition(key, value);
  }

  @Override
  public synchronized void write(Object key, Object value, int partition) throws IOException {
    deliver(codec.encode(key, value), key, value, partition, 1);
  }

  @Override
  public void close(TaskAttemptContext context) throws IOException {
    for (Twin twin : twins) {
      as(
          twin.task,
          () -> {
            twin.output.close(context);
            twin.task.askCommitter();
          });
    }
  }

  @Override
  public void endOfRecords() throws IOException {
    for (Twin twin : twins) {
      as(twin.task, twin.output::endOfRecords);
    }
  }

  @Override
  public void takeIn(DataInput staged) throws IOException {
    StagedRuns.read(
        staged,
        (pair, partition, repeats) -> {
          boolean decodes = common == null;
          deliver(
              pair,
              decodes ? codec.key(pair) : pair,
              decodes ? codec.value(pair) : pair,
              partition,
              repeats);
        });
  }

  /** One twin's: the others would take as long in any case. */
  @Override
  public double takingSeconds() {
    return twins.stream().mapToDouble(twin -> twin.output.takingSeconds()).max().orElse(0);
  }

  @Override
  public void release() {
    twins.forEach(twin -> twin.output.release());
  }

  private void deliver(PairBytes pair, Object key, Object value, int partition, int repeats)
      throws IOException {
    Thread thread = Thread.currentThread();
    ClassLoader own = thread.getContextClassLoader();
    try {
      for (Twin twin : twins) {
        thread.setContextClassLoader(twin.task.conf.getClassLoader());
        try {
          twin.output.collector.take(
              pair,
              common == null ? twin.output.partitioner.partition(key, value) : partition,
              repeats);
        } catch (IOException | RuntimeException | LinkageError e) {
          drop(twin.task, e);
        }
      }
    } finally {
      thread.setContextClassLoader(own);
    }
  }

  private void as(MemberTask task, Step step) throws IOException {
    ClassLoader own = Thread.currentThread().getContextClassLoader();
    Thread.currentThread().setContextClassLoader(task.conf.getClassLoader());
    try {
      step.apply();
    } catch (Exception | LinkageError e) {
      drop(task, e);
    } finally {
      Thread.currentThread().setContextClassLoader(own);
    }
  }

  private void drop(MemberTask task, Throwable cause) throws IOException {
    twins.stream().filter(twin -> twin.task.equals(task)).forEach(twin -> twin.output.release());
    twins.removeIf(twin -> twin.task.equals(task));
    handler.failed(task.member, StringUtils.stringifyException(cause));
  }
}
