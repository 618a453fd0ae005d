package io.mrshare.task.worker;

import io.mrshare.protocol.embedded.LocalStatus;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.MergedSplit;
import io.mrshare.protocol.group.Wire;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.protocol.ranges.Assignment;
import io.mrshare.protocol.ranges.Broker;
import io.mrshare.protocol.ranges.HelpedFlag;
import io.mrshare.protocol.ranges.RemoteBroker;
import io.mrshare.protocol.workers.GroupWork;
import io.mrshare.protocol.workers.WorkOrder;
import io.mrshare.task.map.MapPass;
import io.mrshare.task.members.LoadedGroup;
import io.mrshare.task.members.MemberTasks;
import io.mrshare.task.members.RangeWorker;
import io.mrshare.task.ranges.BrokerClient;
import io.mrshare.task.ranges.Pass;
import io.mrshare.task.reduce.ReducePass;
import java.io.IOException;
import java.util.List;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.TaskAttemptID;

/** Stages one range after another for one group, in a working directory like that of its tasks. */
final class Helping implements Duty {
  private final GroupWork work;
  private final String name;
  private final WorkerFolder folder;

  Helping(WorkOrder.Help order, WorkerFolder folder) {
    work = order.group();
    name = order.helper();
    this.folder = folder;
  }

  @Override
  public LocalStatus run() throws IOException, InterruptedException {
    JobConf conf = folder.enter(work);
    GroupSpec spec = LoadedGroup.readSpec();
    LoadedGroup group = LoadedGroup.open(spec, conf);
    try (RemoteBroker broker = new RemoteBroker(spec.brokerage().orElseThrow(), conf)) {
      for (Assignment next = broker.next(name);
          next.kind() != Assignment.Kind.END;
          next = broker.next(name)) {
        if (next.kind() == Assignment.Kind.WAIT) {
          Thread.sleep(Broker.PAUSE_MILLIS);
          continue;
        }
        RangeWorker worker =
            RangeWorker.of(name, TaskAttemptID.forName(next.attempt()), spec, conf);
        MemberTasks memberTasks = new MemberTasks(group, conf, worker.attempt(), () -> {}, false);
        try (BrokerClient brokerClient =
            new BrokerClient(worker, broker, new HelpedFlag(), () -> System.exit(1))) {
          Assignment range = next;
          if (!brokerClient.stage(range, () -> passOf(worker, memberTasks, range))) {
            // A member's thread may still be running.
            return LocalStatus.NONE.failed("a range could not be staged");
          }
        }
      }
    }
    return new LocalStatus(JobProgress.SUCCEEDED, List.of());
  }

  @Override
  public LocalStatus status() {
    return LocalStatus.NONE;
  }

  private static Pass passOf(RangeWorker worker, MemberTasks memberTasks, Assignment range)
      throws IOException {
    if (!worker.isMap()) {
      return ReducePass.ofRange(worker, memberTasks, range.slices());
    }
    return MapPass.ofRange(
        memberTasks, MergedSplit.read(Wire.input(range.split())), range.slices());
  }
}
