package io.mrshare.coordinator.engine;

import io.mrshare.process.ClassData;
import io.mrshare.protocol.group.TaskClasses;
import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.security.UserGroupInformation;

/** Helpers as processes of this machine, in the working directory of their group. */
final class LocalHelpers implements Helpers {
  /** About what a helper takes before its members keep anything. */
  private static final long HELPER_BYTES = 512L << 20;

  /** For this long after its launch, a job that finds no idle core is waiting for one. */
  private static final Duration STARTING = Duration.ofSeconds(3);

  private final MachineLoad load = new MachineLoad();
  private final ClassData classData;
  private final Path scratch;
  private final Path logs;
  private volatile long lastLaunch = System.nanoTime() - STARTING.toNanos();

  LocalHelpers(ClassData classData, Path scratch, Path logs) {
    this.classData = classData;
    this.scratch = scratch;
    this.logs = logs;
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
  public int freeSlots(StagedJob job, TaskType type) {
    return (int)
        Math.max(
            1,
            ManagementFactory.getPlatformMXBean(com.sun.management.OperatingSystemMXBean.class)
                    .getTotalMemorySize()
                / 4
                / HELPER_BYTES);
  }

  @Override
  public Helper start(StagedJob job, TaskType type, String name) throws IOException {
    Path group = scratch.resolve(job.id().toString());
    Path own = Files.createDirectory(group.resolve(name));
    try (DataOutputStream out =
        new DataOutputStream(Files.newOutputStream(own.resolve("credentials")))) {
      job.credentials().writeTokenStorageToStream(out);
    }
    Process process =
        LocalExecution.forTasks(classData.readingJvm(), job, own)
            .start(
                TaskClasses.HELPER_MAIN,
                List.of(name, own.toString()),
                child ->
                    child
                        .directory(group.resolve(LocalExecution.WORK).toFile())
                        .redirectErrorStream(true)
                        .redirectOutput(logs.resolve(job.title() + "-" + name + ".log").toFile())
                        .environment()
                        .put(
                            UserGroupInformation.HADOOP_TOKEN_FILE_LOCATION,
                            own.resolve("credentials").toString()));
    return new Helper() {
      @Override
      public boolean isAlive() {
        return process.isAlive();
      }

      @Override
      public void stop() {
        process.destroyForcibly();
      }
    };
  }
}
