package io.mrshare.service;

import io.mrshare.coordinator.admission.Coordinator;
import io.mrshare.coordinator.recovery.ServiceCoordinator;
import io.mrshare.protocol.Control;
import io.mrshare.protocol.Origin;
import io.mrshare.report.Excerpt;
import io.mrshare.report.Json;
import io.mrshare.report.State;
import io.mrshare.store.history.History;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.io.Text;

/**
 * The batches that run on a service. Each sees only its own members, which are killed if its runner
 * falls silent.
 */
final class Batches {
  private final ServiceCoordinator serviceCoordinator;
  private final Map<String, Long> lastContact = new ConcurrentHashMap<>();
  private volatile boolean dismissed;

  Batches(ServiceCoordinator serviceCoordinator) {
    this.serviceCoordinator = serviceCoordinator;
  }

  void hearFrom(String batch) {
    lastContact.put(batch, System.nanoTime());
  }

  /** Their runners are told so at their next call. */
  void dismissAll() {
    dismissed = true;
  }

  /** Ends those that are gone, and returns the others. */
  Set<String> sweep() throws IOException, InterruptedException {
    for (Map.Entry<String, Long> batch : Map.copyOf(lastContact).entrySet()) {
      if (dismissed || System.nanoTime() - batch.getValue() > Control.LEASE.toNanos()) {
        end(batch.getKey());
      }
    }
    return Set.copyOf(lastContact.keySet());
  }

  Control controlOf(String batch) {
    return new Tenant(batch);
  }

  private void end(String batch) throws IOException, InterruptedException {
    serviceCoordinator.forgetDrivers(batch);
    serviceCoordinator.kill(batch);
    lastContact.remove(batch);
  }

  private final class Tenant implements Control {
    private final String batch;

    Tenant(String batch) {
      this.batch = batch;
    }

    /** The service plans with its own history, and keeps what it learns. */
    @Override
    public void begin(Text history, String command) throws IOException {
      enter();
    }

    @Override
    public void killMembersOf(String driver) throws IOException {
      enter();
      serviceCoordinator.coordinator().killMembersOf(batch, driver);
    }

    @Override
    public Text lessons() throws IOException {
      return new Text(Json.line(History.Entries.NONE));
    }

    @Override
    public void setDrivers(String[] names, String[] jars) throws IOException {
      enter();
      serviceCoordinator.coordinator().setDrivers(batch, Control.byName(names, jars));
    }

    @Override
    public Text snapshot(long revision, long waitMillis) throws IOException, InterruptedException {
      enter();
      return excerpt(Coordinator.Detail.BRIEF, revision, Duration.ofMillis(waitMillis));
    }

    @Override
    public Text stop(State state) throws IOException, InterruptedException {
      enter();
      serviceCoordinator.kill(batch);
      Text last = excerpt(Coordinator.Detail.ALL, -1, Duration.ZERO);
      end(batch);
      return last;
    }

    private void enter() throws IOException {
      if (dismissed || batch.isEmpty()) {
        throw new IOException(
            dismissed ? "the service was stopped with --kill" : "the caller is no batch");
      }
      hearFrom(batch);
    }

    private Text excerpt(Coordinator.Detail detail, long revision, Duration wait)
        throws IOException, InterruptedException {
      return new Text(
          Json.line(
              Excerpt.of(
                  serviceCoordinator.coordinator().snapshot(batch, detail, revision, wait),
                  Origin.prefix(batch))));
    }
  }
}
