package io.mrshare.client.drivers;

import io.mrshare.client.batch.BatchJob;
import io.mrshare.client.provider.CoordinatorProvider;
import io.mrshare.hadoop.guard.Guard;
import io.mrshare.process.ChildJvm;
import io.mrshare.process.ClassData;
import io.mrshare.process.Folders;
import io.mrshare.settings.ReuseSettings;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapreduce.MRConfig;
import org.jspecify.annotations.Nullable;

/** Starts drivers in the user's directory, with their output going to the report folder. */
public final class DriverLauncher implements Closeable {

  private final Path scratch = Files.createTempDirectory("mrshare-");
  private final Map<String, String> settings;
  private final ClassData classData;
  private final Path reportFolder;
  private final Configuration site;
  private final boolean guarded;
  private final Runnable news;
  private final List<Process> processes = new ArrayList<>();
  private @Nullable HostedSessions sessions;
  private int started;

  /**
   * {@code settings} are the command line's; a job's own come on top. {@code guarded} drivers
   * change no file. {@code news} is told when one begins or ceases to be blocked.
   */
  public DriverLauncher(
      Map<String, String> settings,
      Configuration site,
      boolean guarded,
      Path reportFolder,
      Runnable news)
      throws IOException {
    this.news = news;
    this.site = site;
    this.guarded = guarded;
    classData = new ClassData("driver", site);
    this.settings = settings;
    this.reportFolder = reportFolder;
  }

  public Path ticketFile() {
    return scratch.resolve("ticket");
  }

  /** Keeps the output of an earlier attempt, under its number. */
  public void keep(String file, int attempt) throws IOException {
    if (Files.exists(reportFolder.resolve(file))) {
      Files.move(
          reportFolder.resolve(file),
          reportFolder.resolve(file + "." + attempt),
          StandardCopyOption.REPLACE_EXISTING);
    }
  }

  /** {@code more} are settings from the batch as a whole. */
  public Driver start(BatchJob job, Map<String, String> more, String stdout, String stderr)
      throws IOException {
    Map<String, String> all = new LinkedHashMap<>(settings);
    if (job.reuse()) {
      all.putIfAbsent(ReuseSettings.ENABLED.key(), "true");
    }
    all.putAll(job.conf());
    all.putAll(more);
    if (job.program() instanceof BatchJob.Script script) {
      if (sessions == null) {
        sessions = new HostedSessions(site, ticketFile(), scratch, reportFolder, news);
      }
      return sessions.start(
          job.name(),
          new HostProtocol.Work(
              script.file().toString(),
              script.text(),
              script.variables(),
              all,
              guarded,
              reportFolder.resolve(stdout).toString(),
              reportFolder.resolve(stderr).toString()));
    }
    Process process = startJvm(job, (BatchJob.Jar) job.program(), all, stdout, stderr);
    processes.add(process);
    return Driver.of(process);
  }

  /** Returns when no driver runs any more. */
  public void stopAll() throws IOException, InterruptedException {
    ChildJvm.stop(processes.stream().filter(Process::isAlive).toList(), Duration.ofSeconds(5));
    if (sessions != null) {
      sessions.stop();
    }
  }

  private Process startJvm(
      BatchJob job, BatchJob.Jar jar, Map<String, String> all, String stdout, String stderr)
      throws IOException {
    Path folder = Files.createDirectory(scratch.resolve("driver-" + ++started));
    Configuration conf = new Configuration(false);
    all.forEach(conf::set);
    conf.set(MRConfig.FRAMEWORK_NAME, CoordinatorProvider.FRAMEWORK);
    ChildJvm jvm = classData.newJvm();
    if (guarded) {
      Guard.impose(conf, site);
      jvm.property(Guard.JOURNAL, journal().toString());
    }
    try (OutputStream out =
        new BufferedOutputStream(Files.newOutputStream(folder.resolve(DriverMain.SETTINGS)))) {
      conf.writeXml(out);
    }
    try (DataOutputStream out =
        new DataOutputStream(Files.newOutputStream(folder.resolve(DriverMain.COMMAND)))) {
      WritableUtils.writeString(out, job.name());
      WritableUtils.writeStringArray(
          out,
          Stream.concat(Stream.of(jar.file().toString()), jar.args().stream())
              .toArray(String[]::new));
    }
    // A driver starts up and then waits, so it is given the JVM that starts fastest.
    return jvm.options(
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-XX:CompileThresholdScaling=3",
            "-XX:+UseTransparentHugePages")
        // A JVM that finds no huge pages would say so on the driver's standard output.
        .options("-Xlog:disable", "-XX:-PrintWarnings")
        .property(CoordinatorProvider.TICKET, ticketFile().toString())
        .classPath(folder)
        .start(
            DriverMain.class.getName(),
            List.of(),
            child ->
                child
                    .redirectOutput(reportFolder.resolve(stdout).toFile())
                    .redirectError(reportFolder.resolve(stderr).toFile()));
  }

  @Override
  public void close() throws IOException {
    try {
      Guard.undo(journal(), site);
    } finally {
      Folders.delete(scratch);
    }
  }

  private Path journal() {
    return scratch.resolve("created");
  }
}
