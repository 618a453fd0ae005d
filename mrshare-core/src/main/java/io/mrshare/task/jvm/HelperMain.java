package io.mrshare.task.jvm;

import io.mrshare.hadoop.JobFiles;
import io.mrshare.process.ChildJvm;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.MergedSplit;
import io.mrshare.protocol.ranges.Assignment;
import io.mrshare.protocol.ranges.Broker;
import io.mrshare.protocol.ranges.HelpedFlag;
import io.mrshare.protocol.ranges.RemoteBroker;
import io.mrshare.task.map.MapPass;
import io.mrshare.task.members.LoadedGroup;
import io.mrshare.task.members.MemberTasks;
import io.mrshare.task.members.RangeWorker;
import io.mrshare.task.ranges.BrokerClient;
import io.mrshare.task.ranges.Pass;
import io.mrshare.task.reduce.ReducePass;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.security.UserGroupInformation;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The JVM of a helper. In a working directory like a task's, it stages one range after another for
 * one group.
 */
public final class HelperMain {
  private static final Logger LOG = LoggerFactory.getLogger(HelperMain.class);

  private HelperMain() {}

  /** The arguments are the helper's name, and its local folders. */
  public static void main(String[] args) {
    boolean clean = false;
    try {
      ChildJvm.exitWithParent();
      serve(args[0], args[1]);
      clean = true;
    } catch (IOException | InterruptedException | RuntimeException e) {
      LOG.error("{} ends", args[0], e);
    } finally {
      System.exit(clean ? 0 : 1);
    }
  }

  private static void serve(String name, String localFolders)
      throws IOException, InterruptedException {
    GroupSpec spec = LoadedGroup.readSpec();
    JobConf conf = new JobConf(false);
    spec.commonSettings().forEach(conf::set);
    conf.set(MRConfig.LOCAL_DIR, localFolders);
    UserGroupInformation.setConfiguration(conf);
    conf.setCredentials(UserGroupInformation.getCurrentUser().getCredentials());
    JobFiles.applyCounterLimits(conf);
    LoadedGroup group = LoadedGroup.ofHelper(spec, conf);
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
            return;
          }
        }
      }
    }
  }

  private static Pass passOf(RangeWorker worker, MemberTasks memberTasks, Assignment range)
      throws IOException {
    if (!worker.isMap()) {
      return ReducePass.ofRange(worker, memberTasks, range.slices());
    }
    MergedSplit split = new MergedSplit();
    split.readFields(
        new DataInputStream(
            new ByteArrayInputStream(range.split().getBytes(), 0, range.split().getLength())));
    return MapPass.ofRange(memberTasks, split, range.slices());
  }
}
