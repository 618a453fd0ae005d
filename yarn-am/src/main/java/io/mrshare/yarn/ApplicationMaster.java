package io.mrshare.yarn;

import io.mrshare.coordinator.admission.Coordinator;
import io.mrshare.coordinator.server.BatchControlHandler;
import io.mrshare.coordinator.server.CoordinatorServer;
import io.mrshare.protocol.rpc.AccessKey;
import io.mrshare.report.State;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Future;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Hosts the coordinator of one batch, and ends as that batch does. */
public final class ApplicationMaster {
  private static final Logger LOG = LoggerFactory.getLogger(ApplicationMaster.class);

  private ApplicationMaster() {}

  public static void main(String[] args) {
    boolean clean = false;
    try {
      Configuration conf = Master.settings();
      Credentials given = MasterLogin.logIn(conf);
      try (Master master = new Master(conf)) {
        run(master, new AccessKey(given.getSecretKey(MasterLaunch.KEY_ALIAS)));
      }
      clean = true;
    } catch (IOException | YarnException | InterruptedException | RuntimeException e) {
      LOG.error("The ApplicationMaster failed", e);
    } finally {
      System.exit(clean ? 0 : 1);
    }
  }

  private static void run(Master master, AccessKey key)
      throws IOException, YarnException, InterruptedException {
    Coordinator coordinator = new Coordinator(master.engine(Optional.empty()), master.conf);
    BatchControlHandler handler = new BatchControlHandler(coordinator);
    master.register(
        new CoordinatorServer(coordinator, handler, key, master.host, master.conf).port(), "");
    Master.Ending ending =
        new Master.Ending(
            FinalApplicationStatus.FAILED, "the ApplicationMaster failed; see its log");
    try (coordinator) {
      ending = master.heartbeat(new Batch(coordinator, handler));
    } finally {
      master.unregister(ending);
    }
  }

  private record Batch(Coordinator coordinator, BatchControlHandler handler)
      implements Master.Work {
    @Override
    public Future<State> stopped() {
      return handler.stopped();
    }

    @Override
    public Duration silence() {
      return handler.silence();
    }

    @Override
    public float progress() throws InterruptedException {
      return (float)
          coordinator.snapshot("", Coordinator.Detail.BRIEF, -1, Duration.ZERO).members().stream()
              .mapToDouble(member -> member.state().hasEnded() ? 1 : member.progress())
              .average()
              .orElse(0);
    }
  }
}
