package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.group.MemberSpec;
import io.mrshare.group.Saving;
import io.mrshare.group.TaskResult;
import io.mrshare.handover.Cover;
import io.mrshare.internals.MapOutputFiles;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.DoubleSupplier;
import java.util.function.Predicate;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskType;
import org.jspecify.annotations.Nullable;

/**
 * One attempt of a group's task. Hadoop makes the mapper, the collector, the shuffle, the
 * comparator and the committer separately; they meet here, by the attempt id in their
 * configuration.
 */
final class Attempt {
  private static final Map<String, Attempt> RUNNING = new ConcurrentHashMap<>();

  final Group group;
  final JobConf conf;
  final TaskAttemptID id;
  final Cover cover = new Cover();
  final List<Saving> savings = new ArrayList<>();
  private final long start = System.currentTimeMillis();
  private final List<MemberTask> finished = new ArrayList<>();

  /** From 0 to 1. */
  volatile DoubleSupplier progress = () -> 0;

  @Nullable MapOutputFiles mapFiles;
  MergedShuffle.@Nullable Output shuffled;
  long bytesRead;
  long shuffledRecords;
  long shuffledBytes;

  private Attempt(JobConf conf, TaskAttemptID id) throws IOException {
    this.conf = conf;
    this.id = id;
    group = Group.load(conf);
  }

  static void begin(TaskAttemptContext context) throws IOException {
    RUNNING.put(
        context.getTaskAttemptID().toString(),
        new Attempt((JobConf) context.getConfiguration(), context.getTaskAttemptID()));
  }

  static Attempt of(Configuration conf) {
    return requireNonNull(
        RUNNING.get(conf.get(MRJobConfig.TASK_ATTEMPT_ID)), "not inside a task of a group");
  }

  /** Nothing, if the attempt ran in another JVM. */
  static Optional<Attempt> end(TaskAttemptContext context) {
    return Optional.ofNullable(RUNNING.remove(context.getTaskAttemptID().toString()));
  }

  /**
   * Whether all the group's tasks run in this JVM, one attempt each: embedded, or as an uber job.
   */
  boolean sharesJvm() {
    return group.spec.oneJvm() || conf.getBoolean("mapreduce.task.uberized", false);
  }

  /** Whether the only reduce task reads the maps' files where they are, without a shuffle. */
  boolean reducesInPlace() {
    return sharesJvm() && group.spec.reduceTasks() == 1;
  }

  /** {@code report} tells Hadoop the task's progress. */
  Worker worker(TaskAttemptContext context, Runnable report) throws IOException {
    return Worker.of(
        id.toString(),
        group,
        conf,
        id,
        () -> {
          context.setStatus(cover.statusLine());
          report.run();
        });
  }

  /** A member that is alone first gets Hadoop's own retry, which repeats only the one task. */
  void failed(MemberSpec member, String cause) throws IOException {
    int attempts =
        id.getTaskType() == TaskType.MAP ? conf.getMaxMapAttempts() : conf.getMaxReduceAttempts();
    if (group.spec.members().size() == 1 && !sharesJvm() && id.getId() == 0 && attempts > 1) {
      throw new IOException(cause);
    }
    group.evict(member, cause);
  }

  void finished(MemberTask task) {
    finished.add(task);
  }

  /** Commits the members' tasks, which Hadoop allows only one attempt to do, and records them. */
  void commit(Runnable heartbeat) throws IOException, InterruptedException {
    Predicate<MemberSpec> present = group.present();
    eachPending(
        heartbeat,
        task -> {
          if (present.test(task.member)) {
            task.commit();
          } else {
            task.abort();
          }
        });
    List<TaskResult.Part> parts =
        finished.stream()
            .map(
                task ->
                    TaskResult.Part.of(
                        task.member.index(),
                        task.number(),
                        task.reporter.status(),
                        task.usage(),
                        task.kept,
                        task.reporter.counters()))
            .toList();
    group.ledger.recordResult(
        id.getTaskID(),
        new TaskResult(
            start,
            System.currentTimeMillis(),
            id.getId(),
            bytesRead,
            shuffledRecords,
            shuffledBytes,
            HeapGauge.peakBytes(),
            parts,
            Saving.sum(savings.stream())));
  }

  void abort(Runnable heartbeat) throws IOException, InterruptedException {
    eachPending(heartbeat, MemberTask::abort);
  }

  private void eachPending(Runnable heartbeat, Step step) throws IOException, InterruptedException {
    Crew crew = new Crew(group, 1, heartbeat);
    for (MemberTask task : finished) {
      if (task.needsCommit()) {
        crew.add(task.member, task.conf, task.alive, crew.seat(), () -> step.apply(task));
      }
    }
    crew.run(group::evict);
  }

  private interface Step {
    void apply(MemberTask task) throws IOException;
  }
}
