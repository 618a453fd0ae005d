package io.mrshare.coordinator.engine;

import io.mrshare.hadoop.LocalRunnerJob;
import io.mrshare.plan.cost.Capacity;
import io.mrshare.plan.cost.Machine;
import io.mrshare.process.ClassData;
import io.mrshare.process.Folders;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.protocol.ClientProtocol;
import org.jspecify.annotations.Nullable;

/** This machine. A job that runs as it is gets Hadoop's local runner, in a JVM of its own. */
public final class LocalEngine implements Engine {
  static final String WORKER_FOLDER = "worker-";

  private final String identifier =
      "local" + ThreadLocalRandom.current().nextInt(Integer.MAX_VALUE);
  private final AtomicInteger jobs = new AtomicInteger();
  private final Configuration conf;
  private final java.nio.file.Path scratch;
  private final java.nio.file.Path logs;
  private final boolean ofService;
  private final ClassData classData;
  private final LocalWorkers workers;
  private @Nullable ClientProtocol cluster;

  /** Each job's output goes to a file in {@code logs}. */
  public LocalEngine(Configuration conf, java.nio.file.Path logs) throws IOException {
    this(conf, logs, newScratch(conf), false);
  }

  private LocalEngine(
      Configuration conf, java.nio.file.Path logs, java.nio.file.Path scratch, boolean ofService) {
    this.conf = conf;
    this.logs = logs;
    this.scratch = scratch;
    this.ofService = ofService;
    classData = new ClassData("job", conf);
    workers = new LocalWorkers(new ClassData("worker", conf), scratch, logs, this::directoryOf);
  }

  /** Its staging folders outlast the process, and each job runs in its own client's directory. */
  public static LocalEngine ofService(
      Configuration conf, java.nio.file.Path logs, java.nio.file.Path scratch) throws IOException {
    try (Stream<java.nio.file.Path> left = Files.list(Files.createDirectories(scratch))) {
      left.filter(
              folder -> folder.getFileName().toString().matches("(job_|" + WORKER_FOLDER + ").*"))
          .forEach(Folders::delete);
    }
    return new LocalEngine(conf, logs, scratch, true);
  }

  @Override
  public boolean isEmbedded() {
    return true;
  }

  @Override
  public synchronized ClientProtocol cluster() throws IOException {
    if (cluster == null) {
      cluster = LocalRunnerJob.idleRunner(conf);
    }
    return cluster;
  }

  @Override
  public JobID newJobId() {
    return new JobID(identifier, jobs.incrementAndGet());
  }

  @Override
  public Path stagingArea() {
    return new Path("file", null, scratch.resolve("staging").toString());
  }

  @Override
  public String site() {
    return "embedded on " + Runtime.getRuntime().availableProcessors() + " cores";
  }

  @Override
  public Machine machine() {
    return Machine.withStartUp(1.2, 0.1);
  }

  /** A group's JVM gets this one's heap. */
  @Override
  public Capacity capacity() {
    int cores = Runtime.getRuntime().availableProcessors();
    int heap = (int) (Runtime.getRuntime().maxMemory() >> 20);
    return new Capacity(true, cores, cores, heap, heap);
  }

  @Override
  public int defaultMaxGroups() {
    return Math.max(2, Runtime.getRuntime().availableProcessors());
  }

  @Override
  public Execution launch(StagedJob job) throws IOException {
    workers.jobLaunched();
    return new LocalExecution(
        job,
        directoryOf(job.conf()),
        classData.newJvm(),
        Files.createDirectory(scratch.resolve(job.id().toString())),
        Files.createDirectories(logs).resolve(job.title() + ".log"));
  }

  /** A job's JVM ends with its parent. */
  @Override
  public Optional<Execution> adopt(JobID id) {
    return Optional.empty();
  }

  @Override
  public WorkerSite workers() {
    return workers;
  }

  /** The local runner has no page and leaves no record. */
  @Override
  public JobPublisher publisher() {
    return new JobPublisher() {
      @Override
      public String trackingUrl() {
        return logs.toUri().toString();
      }

      @Override
      public void notifyEnd(Ended job) {
        org.apache.hadoop.mapred.JobEndNotifier.localRunnerNotification(
            job.conf(),
            new org.apache.hadoop.mapred.JobStatus(
                org.apache.hadoop.mapred.JobID.downgrade(job.id()),
                0,
                0,
                job.outcome().state().getValue()));
      }
    };
  }

  @Override
  public Path runFolder() {
    return new Path(stagingArea(), "mrshare");
  }

  @Override
  public void close() {
    Folders.delete(scratch);
  }

  private java.nio.file.Path directoryOf(JobConf job) {
    URI clients = new Path(job.get(MRJobConfig.WORKING_DIR, ".")).toUri();
    boolean usable =
        ofService
            && "file".equals(clients.getScheme())
            && new File(clients.getPath()).isDirectory();
    return Paths.get(usable ? clients.getPath() : "").toAbsolutePath();
  }

  private static java.nio.file.Path newScratch(Configuration conf) throws IOException {
    java.nio.file.Path parent =
        Paths.get(
            new Path(conf.get("hadoop.tmp.dir", System.getProperty("java.io.tmpdir")))
                .toUri()
                .getPath());
    return Files.createTempDirectory(Files.createDirectories(parent), "mrshare-").toAbsolutePath();
  }
}
