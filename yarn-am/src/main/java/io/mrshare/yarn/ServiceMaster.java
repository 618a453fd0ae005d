package io.mrshare.yarn;

import io.mrshare.protocol.ServiceHome;
import io.mrshare.report.State;
import io.mrshare.report.Words;
import io.mrshare.service.Service;
import io.mrshare.service.ServiceLog;
import io.mrshare.store.journal.Journal;
import java.io.IOException;
import java.nio.file.Paths;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.yarn.api.ApplicationConstants;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Hosts a service. An attempt that fails leaves its groups running, and the next one adopts them.
 */
public final class ServiceMaster {
  private static final Logger LOG = LoggerFactory.getLogger(ServiceMaster.class);

  private ServiceMaster() {}

  public static void main(String[] args) {
    boolean clean = false;
    try {
      ServiceLog.writeIn(
          Paths.get(
              System.getenv(ApplicationConstants.Environment.LOG_DIRS.name()).split(",", -1)[0]));
      Configuration conf = Master.settings();
      Credentials given = MasterLogin.logIn(conf);
      run(new Master(conf), given);
      clean = true;
    } catch (IOException | YarnException | InterruptedException | RuntimeException e) {
      LOG.error("This attempt ends", e);
    } finally {
      Runtime.getRuntime().halt(clean ? 0 : 1);
    }
  }

  private static void run(Master master, Credentials given)
      throws IOException, YarnException, InterruptedException {
    ServiceHome home = ServiceHome.of(master.conf);
    AtomicReference<Service> running = new AtomicReference<>();
    Journal journal;
    try {
      journal =
          Journal.takeOver(
              home.journal(), master.conf, cause -> lose(master, running.get(), cause));
    } catch (Journal.UnusableException e) {
      master.unregister(new Master.Ending(FinalApplicationStatus.FAILED, Words.cause(e)));
      throw e;
    }
    Service service =
        new Service(
            home,
            journal,
            master.engine(Optional.of(new Path(home.folder(), "work"))),
            new Service.Place(
                master.id.toString(), master.host, new ProxyGate(master.conf, master.id)));
    running.set(service);
    master.register(service.port(), service.url());
    service.open();
    YarnLauncher.deleteLaunchFolders(home, other -> other.compareTo(master.id) < 0);
    ServiceRenewal.keepUp(home, master.id, given, () -> service.describe().draining());
    Master.Ending ending = master.heartbeat(new Endless(service.drained()));
    service.close();
    master.unregister(ending);
    YarnLauncher.deleteLaunchFolders(home, master.id::equals);
  }

  /**
   * An application that another has replaced must get no further attempt. YARN ignores the word of
   * one that is not the last.
   */
  private static void lose(Master master, @Nullable Service service, IOException cause) {
    try {
      LOG.warn("The journal is lost to this attempt: {}", cause.toString());
      if (cause instanceof Journal.FencedException) {
        if (service != null) {
          // They would end with the application, and the next has adopted their groups.
          service.awaitWorkers(Duration.ofMinutes(1));
        }
        master.unregister(
            new Master.Ending(
                FinalApplicationStatus.SUCCEEDED,
                "another application has taken the service over"));
      }
    } catch (IOException | YarnException | InterruptedException | RuntimeException e) {
      LOG.info("This is no longer the application's attempt: {}", e.toString());
    } finally {
      Runtime.getRuntime().halt(1);
    }
  }

  private record Endless(Future<State> stopped) implements Master.Work {
    @Override
    public Duration silence() {
      return Duration.ZERO;
    }

    @Override
    public float progress() {
      return 0;
    }
  }
}
