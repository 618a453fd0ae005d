package io.mrshare.coordinator;

import io.mrshare.eligibility.SoloRules;
import io.mrshare.engine.Execution;
import io.mrshare.engine.RecordedTasks;
import io.mrshare.engine.Tasks;
import java.io.IOException;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.hadoop.mapred.TIPStatus;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.FileSystemCounter;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormatCounter;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A member that runs as it is, under its own id and Hadoop's own retry rules. */
final class SoloRun extends GroupRun {
  private static final Logger LOG = LoggerFactory.getLogger(SoloRun.class);

  private final Member member;

  SoloRun(int number, Quote quote, double predictedSeconds, Services services) {
    super(number, quote, predictedSeconds, services);
    member = members.get(0);
  }

  @Override
  Outcome execute() throws IOException, InterruptedException {
    Execution execution = launch(services.stager().alone(member, title()));
    member.tasks = execution::tasks;
    while (!progress().hasEnded()) {
      if (member.killRequested) {
        execution.kill();
      }
      update(execution.await(POLL));
    }
    Tasks tasks = execution.tasks();
    member.tasks = () -> tasks;
    try {
      measure(new Counters(tasks.counters()));
      setTasks(
          Stream.concat(
                  tasks.reports(TaskType.MAP).stream(), tasks.reports(TaskType.REDUCE).stream())
              .filter(report -> report.getCurrentStatus() == TIPStatus.COMPLETE)
              .map(
                  report ->
                      task(report.getTaskID(), report.getStartTime(), report.getFinishTime())));
      if (progress().state() == JobStatus.State.SUCCEEDED) {
        measurements.put(member, Measurement.of(tasks));
      }
    } catch (IOException e) {
      LOG.warn("The report lacks the figures of group {}", number, e);
    }
    return ended();
  }

  private void measure(Counters counters) {
    bytesRead = counters.findCounter(FileInputFormatCounter.BYTES_READ).getValue();
    if (member.job().stage().isPresent()) {
      // Its reader may skip most of the input's columns.
      String scheme =
          member.job().inputs().stream()
              .map(path -> path.toUri().getScheme())
              .filter(Objects::nonNull)
              .findFirst()
              .orElse("");
      bytesRead =
          scheme.isEmpty() || scheme.equals("file")
              ? 0
              : counters.findCounter(scheme, FileSystemCounter.BYTES_READ).getValue();
    }
    if (bytesRead == 0
        && progress().state() == JobStatus.State.SUCCEEDED
        && SoloRules.readsFiles(member.job())) {
      // Hadoop counts the bytes of plain file splits only.
      bytesRead = member.job().inputBytes();
    }
    shuffledBytes = counters.findCounter(TaskCounter.MAP_OUTPUT_MATERIALIZED_BYTES).getValue();
    shuffledRecords = counters.findCounter(TaskCounter.REDUCE_INPUT_RECORDS).getValue();
  }

  @Override
  Outcome afterError(String cause) {
    member.tasks = RecordedTasks::none;
    return ended();
  }

  private Outcome ended() {
    if (progress().state() != JobStatus.State.SUCCEEDED) {
      services.cleaner().clean(member, false);
    }
    Outcome outcome = new Outcome();
    outcome.ended().put(member, progress());
    return outcome;
  }
}
