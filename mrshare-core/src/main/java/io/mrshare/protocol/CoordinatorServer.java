package io.mrshare.protocol;

import io.mrshare.coordinator.Coordinator;
import io.mrshare.coordinator.MemberService;
import io.mrshare.report.State;
import java.io.Closeable;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.security.PrivilegedExceptionAction;
import java.time.Duration;
import java.util.concurrent.Future;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonConfigurationKeysPublic;
import org.apache.hadoop.ipc.RPC;
import org.apache.hadoop.security.UserGroupInformation;

/** Serves a coordinator to the holders of an {@link AccessKey}, and to nobody else. */
public final class CoordinatorServer implements Closeable {
  private static final int SPARE_THREADS = 32;

  private final CoordinatorService service;
  private final RPC.Server server;

  public CoordinatorServer(Coordinator coordinator, AccessKey key, String host, Configuration site)
      throws IOException {
    service = new CoordinatorService(coordinator, new MemberService(coordinator));
    Configuration conf = Ticket.rpcConf(site);
    // With any other method the server would also take a caller's word for who it is.
    conf.set(CommonConfigurationKeysPublic.HADOOP_SECURITY_AUTHENTICATION, "token");
    server =
        new RPC.Builder(conf)
            .setProtocol(CoordinatorProtocol.class)
            .setInstance(asOwner(service))
            .setSecretManager(key)
            .setBindAddress(host)
            .setPort(0)
            .setNumHandlers(CoordinatorService.WAITING_CALLS + SPARE_THREADS)
            .build();
    server.start();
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

  /** Hadoop runs a call as its caller, but files and applications must be the owner's. */
  private static Object asOwner(CoordinatorProtocol service) throws IOException {
    UserGroupInformation owner = UserGroupInformation.getCurrentUser();
    return java.lang.reflect.Proxy.newProxyInstance(
        CoordinatorServer.class.getClassLoader(),
        new Class<?>[] {CoordinatorProtocol.class},
        (proxy, method, args) ->
            owner.doAs(
                (PrivilegedExceptionAction<Object>)
                    () -> {
                      try {
                        return method.invoke(service, args);
                      } catch (InvocationTargetException e) {
                        throw e.getCause() instanceof Exception cause ? cause : e;
                      }
                    }));
  }
}
