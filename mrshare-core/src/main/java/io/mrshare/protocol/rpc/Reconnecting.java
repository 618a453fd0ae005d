package io.mrshare.protocol.rpc;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.ConnectException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.hadoop.ipc.RemoteException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Repeats a call whose connection broke. Hadoop's client opens a new one for the next call. */
public final class Reconnecting implements InvocationHandler {
  private static final Logger LOG = LoggerFactory.getLogger(Reconnecting.class);
  private static final int TRIES = 6;
  private static final long FIRST_PAUSE_MILLIS = 100;

  private final Object client;

  private Reconnecting(Object client) {
    this.client = client;
  }

  /** The server may have acted on a lost call, so every call must bear being made twice. */
  public static <T> T around(Class<T> protocol, T client) {
    return protocol.cast(
        java.lang.reflect.Proxy.newProxyInstance(
            protocol.getClassLoader(), new Class<?>[] {protocol}, new Reconnecting(client)));
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object[] args) throws Throwable {
    for (int tries = 1; ; tries++) {
      try {
        return method.invoke(client, args);
      } catch (InvocationTargetException e) {
        Throwable cause = requireNonNullElse(e.getCause(), e);
        // Where nobody listens any more, the server has ended.
        if (tries == TRIES
            || !(cause instanceof IOException)
            || cause instanceof RemoteException
            || cause instanceof ConnectException
            || Thread.currentThread().isInterrupted()) {
          throw cause;
        }
        LOG.info("Calling {} again, after {}", method.getName(), cause.toString());
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(FIRST_PAUSE_MILLIS << (tries - 1)));
      }
    }
  }
}
