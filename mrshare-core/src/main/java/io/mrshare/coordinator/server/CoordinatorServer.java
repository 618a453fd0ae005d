package io.mrshare.coordinator.server;

import io.mrshare.coordinator.admission.Coordinator;
import io.mrshare.protocol.CoordinatorProtocol;
import io.mrshare.protocol.rpc.AccessKey;
import io.mrshare.protocol.rpc.Rpc;
import java.io.Closeable;
import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.ipc.RPC;

/** Serves a coordinator to the holders of an {@link AccessKey}, and to nobody else. */
public final class CoordinatorServer implements Closeable {
  private static final int SPARE_THREADS = 32;

  private final RPC.Server server;

  public CoordinatorServer(
      Coordinator coordinator,
      ControlHandler handler,
      AccessKey key,
      String host,
      Configuration site)
      throws IOException {
    CoordinatorService service = new CoordinatorService(handler, new MemberService(coordinator));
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

  @Override
  public void close() {
    server.stop();
  }
}
