package io.mrshare.task;

import io.mrshare.group.GroupSpec;
import io.mrshare.handover.Assignment;
import io.mrshare.handover.Broker;
import io.mrshare.handover.Cover;
import io.mrshare.handover.RemoteBroker;
import io.mrshare.internals.JobFiles;
import io.mrshare.process.ChildJvm;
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
    GroupSpec spec = Group.readSpec();
    JobConf conf = new JobConf(false);
    spec.commonSettings().forEach(conf::set);
    conf.set(MRConfig.LOCAL_DIR, localFolders);
    UserGroupInformation.setConfiguration(conf);
    conf.setCredentials(UserGroupInformation.getCurrentUser().getCredentials());
    JobFiles.applyCounterLimits(conf);
    Group group = Group.ofHelper(spec, conf);
    try (RemoteBroker broker = new RemoteBroker(spec.brokerage().orElseThrow(), conf)) {
      for (Assignment next = broker.next(name);
          next.kind() != Assignment.Kind.END;
          next = broker.next(name)) {
        if (next.kind() == Assignment.Kind.WAIT) {
          Thread.sleep(Broker.PAUSE_MILLIS);
          continue;
        }
        Worker worker =
            Worker.of(name, group, conf, TaskAttemptID.forName(next.attempt()), () -> {});
        try (Liaison liaison = new Liaison(worker, broker, new Cover(), () -> System.exit(1))) {
          if (!liaison.stage(next)) {
            // A member's thread may still be running.
            return;
          }
        }
      }
    }
  }
}
