package io.mrshare.coordinator.engine;

import io.mrshare.process.ChildJvm;
import io.mrshare.process.ClassData;
import io.mrshare.process.Folders;
import io.mrshare.protocol.group.TaskClasses;
import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;

/** Workers as child processes, each with a working directory of its own. */
final class LocalWorkers implements WorkerSite {
  /** About what a worker takes before its members keep anything. */
  private static final long WORKER_BYTES = 512L << 20;

  /** For this long after its launch, a job that finds no idle core is waiting for one. */
  private static final Duration STARTING = Duration.ofSeconds(3);

  private final MachineLoad load = new MachineLoad();
  private final ClassData classData;
  private final Path scratch;
  private final Path logs;
  private final Function<JobConf, Path> directories;
  private volatile long lastLaunch = System.nanoTime() - STARTING.toNanos();

  LocalWorkers(ClassData classData, Path scratch, Path logs, Function<JobConf, Path> directories) {
    this.classData = classData;
    this.scratch = scratch;
    this.logs = logs;
    this.directories = directories;
  }

  void jobLaunched() {
    lastLaunch = System.nanoTime();
  }

  @Override
  public String host() {
    return InetAddress.getLoopbackAddress().getHostAddress();
  }

  @Override
  public double startSeconds() {
    return 2;
  }

  @Override
  public Room room() {
    double idle = load.idleCores();
    return new Room(
        idle, idle < 0.25 && System.nanoTime() - lastLaunch < STARTING.toNanos() ? 1 : 0);
  }

  /** Up to a quarter of the machine's memory, like one more group. */
  @Override
  public int free(WorkerSpec spec) {
    return (int)
        Math.max(
            1,
            ManagementFactory.getPlatformMXBean(com.sun.management.OperatingSystemMXBean.class)
                    .getTotalMemorySize()
                / 4
                / WORKER_BYTES);
  }

  /** It is asked as a group is launched. */
  @Override
  public String directoryOf(JobConf job) {
    jobLaunched();
    return directories.apply(job).toString();
  }

  @Override
  public Jvm start(WorkerSpec spec, List<String> arguments, Credentials credentials)
      throws IOException {
    Path own = Files.createTempDirectory(scratch, LocalEngine.WORKER_FOLDER);
    Path work = Files.createDirectory(own.resolve("work"));
    Path tokens = own.resolve("credentials");
    try (DataOutputStream out = new DataOutputStream(Files.newOutputStream(tokens))) {
      credentials.writeTokenStorageToStream(out);
    }
    Path log = Files.createDirectories(logs).resolve(arguments.get(0) + ".log");
    Process process =
        classData
            .newJvm()
            .options(LocalExecution.HEAP_OPTIONS)
            .options(spec.jvmOptions().split("\\s+"))
            .property("java.io.tmpdir", Files.createDirectory(own.resolve("tmp")).toString())
            .start(
                TaskClasses.WORKER_MAIN,
                Stream.concat(
                        arguments.stream(),
                        Stream.of(own.toString(), logs.toAbsolutePath().toString()))
                    .toList(),
                child ->
                    child
                        .directory(work.toFile())
                        .redirectErrorStream(true)
                        .redirectOutput(log.toFile())
                        .environment()
                        .putAll(
                            Map.of(
                                "PWD",
                                work.toString(),
                                UserGroupInformation.HADOOP_TOKEN_FILE_LOCATION,
                                tokens.toString())));
    return new Child(process, own, logs);
  }

  private record Child(Process process, Path folder, Path logs) implements Jvm {
    @Override
    public boolean isAlive() {
      return process.isAlive();
    }

    @Override
    public String ending() {
      return process.isAlive() ? "was stopped" : "exited with status " + process.exitValue();
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored")
    public void stop() {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly().onExit().thenRun(this::deleteFolder);
    }

    @Override
    public void kill() throws InterruptedException {
      ChildJvm.stop(List.of(process), Duration.ofSeconds(5));
      deleteFolder();
    }

    @Override
    public String id() {
      return "process " + process.pid();
    }

    @Override
    public String log(String title) {
      return logs.toAbsolutePath().resolve(title + ".log").toString();
    }

    private void deleteFolder() {
      synchronized (process) {
        if (Files.exists(folder)) {
          Folders.delete(folder);
        }
      }
    }
  }
}
