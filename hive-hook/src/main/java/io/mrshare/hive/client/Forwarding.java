package io.mrshare.hive.client;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.protocol.ClientProtocol;
import org.jspecify.annotations.Nullable;

/** Makes a client that differs from another in one call. */
final class Forwarding {
  private Forwarding() {}

  interface Call {
    @Nullable JobStatus apply(Object[] args) throws IOException, InterruptedException;
  }

  static ClientProtocol to(ClientProtocol client, String methodName, Call replacement) {
    return (ClientProtocol)
        java.lang.reflect.Proxy.newProxyInstance(
            Forwarding.class.getClassLoader(),
            new Class<?>[] {ClientProtocol.class},
            (proxy, method, args) -> {
              try {
                return method.getName().equals(methodName)
                    ? replacement.apply(args)
                    : method.invoke(client, args);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }
}
