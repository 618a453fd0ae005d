package io.mrshare.client.provider;

import static java.util.Objects.requireNonNullElse;

import io.mrshare.hadoop.HdfsClient;
import io.mrshare.hadoop.guard.Guard;
import io.mrshare.protocol.CoordinatorProtocol;
import io.mrshare.protocol.job.ClientClassPath;
import io.mrshare.protocol.job.JarStore;
import io.mrshare.settings.HdfsTuning;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.IntSupplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.protocol.ClientProtocol;
import org.apache.hadoop.mapreduce.protocol.ClientProtocolProvider;
import org.apache.hadoop.mapreduce.v2.LogParams;
import org.jspecify.annotations.Nullable;

/**
 * Gives a driver the coordinator as its cluster, where {@code mapreduce.framework.name=mrshare}.
 */
public final class CoordinatorProvider extends ClientProtocolProvider {
  public static final String FRAMEWORK = "mrshare";

  /** The system property that names the {@link CoordinatorAddress}'s file. */
  public static final String TICKET = "mrshare.driver.ticket";

  /** The system property that names the driver's job in its batch. */
  public static final String DRIVER = "mrshare.driver.name";

  /** Hadoop's pause between questions that the coordinator holds until the job has ended. */
  private static final int POLL_MILLIS = 10;

  private static final InheritableThreadLocal<String> HOSTED = new InheritableThreadLocal<>();
  private static final long LEAST_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

  @Override
  public @Nullable ClientProtocol create(Configuration conf) throws IOException {
    if (!FRAMEWORK.equals(conf.get(MRConfig.FRAMEWORK_NAME))) {
      return null;
    }
    Optional<CoordinatorAddress> ticket = CoordinatorAddress.ofThisDriver();
    return ticket.isEmpty()
        ? ServiceOrStock.client(conf, true, CoordinatorProvider::waits)
        : client(
            ticket
                .get()
                .connect(requireNonNullElse(HOSTED.get(), System.getProperty(DRIVER, "")), conf),
            conf,
            ticket.get().embedded(),
            CoordinatorProvider::waits);
  }

  /** In a JVM of several drivers, for this thread and those that it starts. */
  public static void setDriver(String name) {
    HOSTED.set(name);
  }

  /**
   * Inside Hadoop's own waiting loops a slow answer costs nothing, and replaces their polling. The
   * one that prints progress needs an answer now and then.
   */
  public static int waits() {
    List<String> callers =
        StackWalker.getInstance()
            .walk(
                frames ->
                    frames
                        .filter(frame -> frame.getClassName().equals(Job.class.getName()))
                        .map(StackWalker.StackFrame::getMethodName)
                        .toList());
    if (!callers.contains("isComplete")) {
      return 0;
    }
    return callers.contains("monitorAndPrintJob")
        ? 1
        : callers.contains("waitForCompletion") ? Integer.MAX_VALUE : 0;
  }

  /**
   * The coordinator as the cluster of a client with this configuration. {@code waits} says how many
   * of the coordinator's waits the calling thread's question about a job may take.
   */
  public static ClientProtocol client(
      CoordinatorProtocol coordinator, Configuration conf, boolean embedded, IntSupplier waits) {
    if (embedded) {
      // The stock local provider does this, and it decides how the mapred API splits its input.
      conf.setInt(MRJobConfig.NUM_MAPS, 1);
    }
    return (ClientProtocol)
        java.lang.reflect.Proxy.newProxyInstance(
            CoordinatorProvider.class.getClassLoader(),
            new Class<?>[] {ClientProtocol.class},
            new Client(coordinator, conf, embedded, waits));
  }

  @Override
  public @Nullable ClientProtocol create(InetSocketAddress address, Configuration conf)
      throws IOException {
    return create(conf);
  }

  /** Drivers go on using a closed client, as stock ones allow. An idle connection closes itself. */
  @Override
  public void close(ClientProtocol client) {}

  private record Client(
      CoordinatorProtocol coordinator, Configuration conf, boolean embedded, IntSupplier waits)
      implements InvocationHandler {
    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object[] args) throws Throwable {
      try {
        if (method.getName().equals("getLogFileParams")) {
          String[] log = coordinator.getLogLocation((JobID) args[0], (TaskAttemptID) args[1]);
          return new LogParams(log[0], log[1], log[2], log[3]);
        }
        if (method.getName().equals("getJobStatus")) {
          return status((JobID) args[0]);
        }
        if (method.getName().equals("submitJob")) {
          // Not before, since a job that falls back to stock Hadoop would poll that as fast.

          conf.setInt(Job.PROGRESS_MONITOR_POLL_INTERVAL_KEY, POLL_MILLIS);
          Siblings.await();
        }
        if (method.getName().equals("getNewJobID") && embedded) {
          ClientClassPath.note(conf);
        }
        if (method.getName().equals("getNewJobID")
            && !embedded
            && System.getProperty(Guard.JOURNAL) == null) {
          Path staging = new Path(coordinator.getStagingAreaDir());
          hastenHdfs(staging.getFileSystem(conf));
          storeJar(staging);
        }
        Object result = method.invoke(coordinator, args);
        if (method.getName().equals("getNewJobID")) {
          Siblings.haveId();
        }
        return result;
      } catch (InvocationTargetException e) {
        throw e.getCause();
      }
    }

    /** For the files of this submission, and those of the job's tasks. */
    private void hastenHdfs(FileSystem staging) {
      Map<String, String> tuned = HdfsTuning.of(conf);
      if (!tuned.isEmpty()) {
        tuned.forEach(conf::set);
        HdfsClient.setCloseRetries(
            staging, conf.getInt(HdfsTuning.DELAY, 0), conf.getInt(HdfsTuning.TRIES, 0));
      }
    }

    /** Hadoop is about to upload the job's jar, unless it finds it on the cluster's file system. */
    private void storeJar(Path staging) throws IOException {
      File jar = new File(conf.get(MRJobConfig.JAR, ""));
      // A job without a name is named after its jar.
      if (jar.isFile() && !conf.get(MRJobConfig.JOB_NAME, "").isEmpty()) {
        new JarStore(staging, conf)
            .add(jar.toPath())
            .ifPresent(stored -> conf.set(MRJobConfig.JAR, stored.toString()));
      }
    }

    private @Nullable JobStatus status(JobID id) throws IOException, InterruptedException {
      int left = waits.getAsInt();
      if (left == 0) {
        return coordinator.getJobStatus(id);
      }
      JobStatus status;
      do {
        long start = System.nanoTime();
        status = coordinator.awaitJob(id);
        if (status == null || status.isJobComplete()) {
          break;
        }
        // The coordinator holds only so many questions.
        TimeUnit.NANOSECONDS.sleep(LEAST_WAIT_NANOS - (System.nanoTime() - start));
      } while (--left > 0);
      return status;
    }
  }
}
