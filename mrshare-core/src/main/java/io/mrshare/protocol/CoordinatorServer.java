package io.mrshare.protocol;

import io.mrshare.coordinator.Coordinator;
import io.mrshare.coordinator.MemberService;
import io.mrshare.report.State;
import io.mrshare.rpc.AccessKey;
import io.mrshare.rpc.Rpc;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Future;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.ipc.RPC;

/** Serves a coordinator to the holders of an {@link AccessKey}, and to nobody else. */
public final class CoordinatorServer implements Closeable {
  private static final int SPARE_THREADS = 32;

  private final CoordinatorService service;
  private final RPC.Server server;

  public CoordinatorServer(Coordinator coordinator, AccessKey key, String host, Configuration site)
      throws IOException {
    service = new CoordinatorService(coordinator, new MemberService(coordinator));
    server =
        Rpc.serve(
            CoordinatorProtocol.class,
            service,
            key,
            host,
            CoordinatorService.WAITING_CALLS + SPARE_THREADS,
            site);
  }

  public int port() {
    return server.getPort();
  }

  /** For a batch that runs in this JVM. */
  public Control control() {
    return service;
  }

  /** Completes with the batch's state when its runner says that it is over. */
  public Future<State> stopped() {
    return service.stopped;
  }

  /** How long the batch's runner has been silent. It asks for a snapshot every second. */
  public Duration silence() {
    return Duration.ofNanos(System.nanoTime() - service.lastContact);
  }

  @Override
  public void close() {
    server.stop();
  }
}
