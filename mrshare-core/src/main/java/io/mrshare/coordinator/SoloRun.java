package io.mrshare.coordinator;

import io.mrshare.eligibility.SoloRules;
import io.mrshare.engine.Execution;
import io.mrshare.engine.RecordedTasks;
import io.mrshare.engine.Tasks;
import java.io.IOException;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormatCounter;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A member that runs as it is, under its own id and Hadoop's own retry rules. */
final class SoloRun extends GroupRun {
  private static final Logger LOG = LoggerFactory.getLogger(SoloRun.class);

  private final Member member;

  SoloRun(int number, PlannedGroup plan, Services services) {
    super(number, plan, services);
    member = plan.members().get(0);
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
    } catch (IOException e) {
      LOG.warn("The report lacks the figures of group {}", number, e);
    }
    return ended();
  }

  private void measure(Counters counters) {
    bytesRead = counters.findCounter(FileInputFormatCounter.BYTES_READ).getValue();
    if (bytesRead == 0
        && progress().state() == JobStatus.State.SUCCEEDED
        && SoloRules.readsFiles(member.job())) {
      // Hadoop counts the bytes of plain file splits only.
      bytesRead = member.job().inputBytes();
    }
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
