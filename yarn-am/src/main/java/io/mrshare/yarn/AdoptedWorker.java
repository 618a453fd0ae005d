package io.mrshare.yarn;

import io.mrshare.coordinator.engine.Execution;
import io.mrshare.coordinator.engine.RecordedTasks;
import io.mrshare.coordinator.engine.Tasks;
import io.mrshare.protocol.job.JobProgress;
import java.io.IOException;
import java.time.Duration;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.yarn.api.records.ContainerId;
import org.apache.hadoop.yarn.api.records.ContainerState;
import org.apache.hadoop.yarn.api.records.SignalContainerCommand;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.exceptions.ApplicationAttemptNotFoundException;
import org.apache.hadoop.yarn.exceptions.ApplicationNotFoundException;
import org.apache.hadoop.yarn.exceptions.ContainerNotFoundException;
import org.apache.hadoop.yarn.exceptions.YarnException;

/**
 * A worker whose coordinator has gone. It finishes its group and exits, and only the ledger says
 * how that went.
 */
record AdoptedWorker(YarnClient yarn, ContainerId container) implements Execution {
  private static final long POLL_MILLIS = 200;
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  @Override
  public JobProgress await(Duration time) throws IOException, InterruptedException {
    long start = System.nanoTime();
    while (isAlive()) {
      if (System.nanoTime() - start >= time.toNanos()) {
        return new JobProgress(JobStatus.State.RUNNING, 0, 0, "");
      }
      Thread.sleep(POLL_MILLIS);
    }
    return JobProgress.NONE.failed("its worker has ended");
  }

  @Override
  public Tasks tasks() {
    return RecordedTasks.none();
  }

  @Override
  public void kill() throws IOException, InterruptedException {
    try {
      if (isAlive()) {
        yarn.signalToContainer(container, SignalContainerCommand.FORCEFUL_SHUTDOWN);
        await(PATIENCE);
      }
    } catch (YarnException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  @Override
  public String trackingUrl() {
    return "";
  }

  boolean isAlive() throws IOException {
    try {
      return yarn.getContainerReport(container).getContainerState() != ContainerState.COMPLETE;
    } catch (ContainerNotFoundException
        | ApplicationAttemptNotFoundException
        | ApplicationNotFoundException gone) {
      return false;
    } catch (YarnException e) {
      throw new IOException(e.getMessage(), e);
    }
  }
}
