package io.mrshare.coordinator.engine;

import io.mrshare.process.ChildJvm;
import io.mrshare.process.Folders;
import io.mrshare.process.WorkingDirectory;
import io.mrshare.protocol.embedded.LocalLaunch;
import io.mrshare.protocol.embedded.LocalStatus;
import io.mrshare.protocol.group.TaskClasses;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.report.Report;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.jspecify.annotations.Nullable;

/** An embedded job that runs as it is, seen from the parent of its JVM. */
final class LocalExecution implements Execution {

  /** Growing a heap page by page, and collecting it on the way, is much of a short job's time. */
  static final String[] HEAP_OPTIONS = {"-XX:InitialRAMPercentage=6", "-XX:MaxNewSize=512m"};

  /** The local runner ignores a job's JVM options, but its driver's JVM would have had these. */
  private static final Pattern OPENING = Pattern.compile("--add-opens=\\S+");

  private final Path scratch;
  private final Path log;
  private final Path directory;
  private final Path driversDirectory;
  private final Process process;
  private volatile LocalStatus status = LocalStatus.NONE;
  private @Nullable FileTime statusTime;

  LocalExecution(StagedJob job, Path driversDirectory, ChildJvm jvm, Path scratch, Path log)
      throws IOException {
    this.scratch = scratch;
    this.log = log;
    this.driversDirectory = driversDirectory;
    directory = Files.createDirectory(scratch.resolve("work"));
    WorkingDirectory.link(directory, driversDirectory, job.links());
    Files.write(
        scratch.resolve(LocalLaunch.FILE),
        new LocalLaunch(
                job.id(), job.folder(), job.localJars(), job.localLibraries(), job.credentials())
            .toBytes());
    process =
        forTasks(jvm, job, scratch)
            .start(
                TaskClasses.LOCAL_JOB_MAIN,
                List.of(scratch.toString()),
                child ->
                    child
                        .directory(directory.toFile())
                        .redirectErrorStream(true)
                        .redirectOutput(log.toFile())
                        .environment()
                        .put("PWD", directory.toFile().toString()));
  }

  private static ChildJvm forTasks(ChildJvm jvm, StagedJob job, Path scratch) throws IOException {
    return jvm.options(HEAP_OPTIONS)
        .options(YarnShape.collectorFor("").split(" "))
        .options(
            OPENING
                .matcher(job.conf().get(MRJobConfig.MAP_JAVA_OPTS, ""))
                .results()
                .map(MatchResult::group)
                .toArray(String[]::new))
        .property("java.io.tmpdir", Files.createDirectory(scratch.resolve("tmp")).toString());
  }

  @Override
  public JobProgress await(Duration time) throws IOException, InterruptedException {
    if (!status.progress().hasEnded()) {
      boolean exited = process.waitFor(time.toMillis(), TimeUnit.MILLISECONDS);
      LocalStatus last = readStatus(exited);
      if (last.progress().hasEnded()) {
        // The JVM is exiting, but a shutdown hook of the job's could keep it for ever.
        if (!process.waitFor(20, TimeUnit.SECONDS)) {
          ChildJvm.stop(List.of(process), Duration.ZERO);
        }
        end(last);
      } else if (exited) {
        end(
            last.failed(
                "The JVM of the job's tasks exited with status "
                    + process.exitValue()
                    + "; its log is "
                    + log));
      } else {
        status = last;
      }
    }
    return status.progress();
  }

  @Override
  public Tasks tasks() {
    RecordedTasks tasks = RecordedTasks.of(status.reports());
    return status.progress().hasEnded() ? tasks : tasks.withoutEvents();
  }

  @Override
  public void kill() throws IOException, InterruptedException {
    if (!status.progress().hasEnded()) {
      ChildJvm.stop(List.of(process), Duration.ofSeconds(5));
      LocalStatus last = readStatus(true);
      end(
          last.progress().state() == JobStatus.State.SUCCEEDED
              ? last
              : new LocalStatus(last.progress().killed(), last.reports()));
    }
  }

  @Override
  public String trackingUrl() {
    return "";
  }

  @Override
  public Report.Host host() {
    return new Report.Host("", log.toAbsolutePath().toString(), 0, "");
  }

  private LocalStatus readStatus(boolean last) throws IOException {
    Path file = scratch.resolve(LocalLaunch.STATUS);
    if (!Files.exists(file) || (!last && Files.getLastModifiedTime(file).equals(statusTime))) {
      return status;
    }
    statusTime = Files.getLastModifiedTime(file);
    return LocalStatus.fromBytes(Files.readAllBytes(file));
  }

  private void end(LocalStatus last) throws IOException {
    status = last;
    try {
      WorkingDirectory.handBack(directory, driversDirectory);
    } finally {
      Folders.delete(scratch);
    }
  }
}
