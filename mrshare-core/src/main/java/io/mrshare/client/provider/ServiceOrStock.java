package io.mrshare.client.provider;

import static java.util.Objects.requireNonNullElse;

import io.mrshare.coordinator.StoppingException;
import io.mrshare.protocol.Origin;
import io.mrshare.protocol.ServiceHome;
import io.mrshare.protocol.job.Submission;
import io.mrshare.report.Words;
import io.mrshare.settings.ServiceSettings;
import io.mrshare.settings.Settings;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.URLClassLoader;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntSupplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.protocol.ClientProtocol;
import org.apache.hadoop.mapreduce.protocol.ClientProtocolProvider;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The cluster of a client that no batch has started: the service, or else stock Hadoop. It changes
 * to stock only while the service has given it no id, so no job can reach both.
 */
public final class ServiceOrStock implements InvocationHandler {
  private static final Logger LOG = LoggerFactory.getLogger(ServiceOrStock.class);
  private static final Set<String> WARNED = ConcurrentHashMap.newKeySet();
  private static final String NEW_ID = "getNewJobID";

  private final Configuration conf;
  private final boolean mayFail;
  private final IntSupplier waits;
  private @Nullable Service service;
  private @Nullable ClientProtocol stock;
  private volatile boolean started;

  private record Service(ServiceLink link, ClientProtocol client, boolean embedded) {}

  private ServiceOrStock(Configuration conf, boolean mayFail, IntSupplier waits) {
    this.conf = conf;
    this.mayFail = mayFail;
    this.waits = waits;
  }

  /**
   * Nothing happens before its first call, since Hadoop hides what a provider throws. {@code
   * mayFail} heeds {@code mrshare.service.required}.
   */
  public static ClientProtocol client(Configuration conf, boolean mayFail, IntSupplier waits) {
    return (ClientProtocol)
        java.lang.reflect.Proxy.newProxyInstance(
            ServiceOrStock.class.getClassLoader(),
            new Class<?>[] {ClientProtocol.class},
            new ServiceOrStock(conf, mayFail, waits));
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object[] args) throws Throwable {
    if (method.getDeclaringClass() == Object.class) {
      return method.invoke(this, args);
    }
    for (Optional<Service> open = service(); open.isPresent(); open = service()) {
      try {
        Object answer = method.invoke(open.get().client, args);
        if (method.getName().equals(NEW_ID)) {
          prepare(open.get().embedded);
        }
        if (answer instanceof JobID || answer instanceof JobStatus) {
          open.get().link.bePatient();
        }
        return answer;
      } catch (InvocationTargetException e) {
        Throwable cause = requireNonNullElse(e.getCause(), e);
        if (open.get().link.isPatient()
            || !(cause instanceof ServiceLink.UnreachableException
                || cause instanceof StoppingException)) {
          throw cause;
        }
        Optional<String> reason = Optional.of(Words.cause(cause));
        if (cause instanceof ServiceLink.UnreachableException && !started) {
          started = true;
          reason = AutoStart.start(conf, reason.get());
        }
        if (reason.isPresent()) {
          fallBack(reason.get());
        }
      }
    }
    if (method.getName().equals(NEW_ID)) {
      // By now this is the job's own copy, so the driver's next job tries the service again.
      conf.set(MRConfig.FRAMEWORK_NAME, Settings.framework(conf));
    }
    try {
      return method.invoke(stock, args);
    } catch (InvocationTargetException e) {
      throw requireNonNullElse(e.getCause(), e);
    }
  }

  /** Nothing once it has fallen back. */
  private synchronized Optional<Service> service() throws IOException {
    if (service == null && stock == null) {
      try {
        Settings.check(conf);
      } catch (IllegalArgumentException e) {
        throw new IOException(e.getMessage());
      }
      try {
        ServiceHome home = ServiceHome.of(conf);
        ServiceLink link = new ServiceLink(home, new Origin("", ""));
        service =
            new Service(
                link,
                CoordinatorProvider.client(link.coordinator(), conf, home.embedded(), waits),
                home.embedded());
      } catch (IOException e) {
        fallBack(Words.cause(e));
      }
    }
    return Optional.ofNullable(service);
  }

  private synchronized void fallBack(String reason) throws IOException {
    if (mayFail && ServiceSettings.REQUIRED.find(conf).orElse(false)) {
      throw new IOException(
          "MRShare: " + reason + ", and " + ServiceSettings.REQUIRED.key() + " is true");
    }
    String own = conf.get(MRConfig.FRAMEWORK_NAME);
    String framework = Settings.framework(conf);
    // The stock client submits what it finds in this very object.
    conf.set(MRConfig.FRAMEWORK_NAME, framework);
    try {
      for (Iterator<ClientProtocolProvider> providers =
              ServiceLoader.load(ClientProtocolProvider.class).iterator();
          stock == null && providers.hasNext(); ) {
        stock = providers.next().create(conf);
      }
    } finally {
      conf.set(MRConfig.FRAMEWORK_NAME, own);
    }
    if (stock == null) {
      throw new IOException(
          "MRShare: "
              + reason
              + ", and Hadoop's client for "
              + framework
              + " is not on the class path");
    }
    service = null;
    if (WARNED.add(reason)) {
      LOG.warn("MRShare: {}, so jobs run on stock Hadoop ({})", reason, framework);
    }
  }

  private void prepare(boolean embedded) {

    // On the stock local runner, tasks would have the classes of the jar that 'yarn jar' runs.
    if (embedded && conf.getClassLoader() instanceof URLClassLoader loader) {
      Arrays.stream(loader.getURLs())
          .filter(
              url ->
                  url.getProtocol().equals("file")
                      && url.getPath().endsWith(".jar")
                      && !url.getPath().contains("hadoop-unjar"))
          .findFirst()
          .ifPresent(
              url ->
                  conf.set(
                      Submission.DRIVER_JAR,
                      org.apache.commons.io.FileUtils.toFile(url).getPath()));
    }
  }
}
