package io.mrshare.cli;

import io.mrshare.client.provider.CoordinatorAddress;
import io.mrshare.client.run.Session;
import io.mrshare.coordinator.admission.Coordinator;
import io.mrshare.coordinator.engine.LocalEngine;
import io.mrshare.coordinator.server.BatchControlHandler;
import io.mrshare.coordinator.server.CoordinatorServer;
import io.mrshare.protocol.rpc.AccessKey;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.jspecify.annotations.Nullable;

/** The coordinator in this JVM, reachable from this machine only. */
public final class EmbeddedSession implements Session {
  private final Configuration conf;
  private final Path logs;
  private @Nullable Coordinator coordinator;
  private @Nullable CoordinatorServer server;

  public EmbeddedSession(Configuration conf, Path logs) {
    this.conf = conf;
    this.logs = logs;
  }

  @Override
  public Connection open(Consumer<String> notices, Runnable underWay)
      throws IOException, InterruptedException {
    underWay.run();
    String host = InetAddress.getLoopbackAddress().getHostAddress();
    AccessKey key = AccessKey.random();
    coordinator = new Coordinator(new LocalEngine(conf, logs), conf);
    BatchControlHandler handler = new BatchControlHandler(coordinator);
    server = new CoordinatorServer(coordinator, handler, key, host, conf);
    return new Connection(handler, new CoordinatorAddress(host, server.port(), key, true));
  }

  @Override
  public void close() throws IOException {
    if (coordinator != null) {
      coordinator.close();
    }
    if (server != null) {
      server.close();
    }
  }
}
