package io.mrshare.client.drivers;

import io.mrshare.client.batch.BatchJob;
import io.mrshare.client.batch.PigCommand;
import io.mrshare.client.host.HostProtocol;
import io.mrshare.client.host.JarCheck;
import io.mrshare.client.provider.CoordinatorProvider;
import io.mrshare.hadoop.guard.Guard;
import io.mrshare.process.ChildJvm;
import io.mrshare.process.ClassData;
import io.mrshare.process.Folders;
import io.mrshare.protocol.job.ClientClassPath;
import io.mrshare.report.Words;
import io.mrshare.settings.ReuseSettings;
import io.mrshare.settings.Settings;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.util.RunJar;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts drivers in the user's directory, with their output going to the report folder. */
public final class DriverLauncher implements Closeable {

  private static final Logger LOG = LoggerFactory.getLogger(DriverLauncher.class);

  /** Hadoop reads these once for a whole JVM. */
  private static final Pattern JVM_WIDE =
      Pattern.compile(
          "(hadoop|ipc|dfs\\.(client|domain)|io\\.compress.*|(zlib|bzip2)\\.compress)\\..*");

  /** How many milliseconds Pig sleeps between looks at its jobs. Its own default is 5,000. */
  private static final String PIG_POLL_KEY = "pig.jobcontrol.sleep";

  private final Path scratch = Files.createTempDirectory("mrshare-");
  private final Map<String, String> settings;
  private final Map<List<Path>, ClassData> classData = new HashMap<>();
  private final Path reportFolder;
  private final Configuration site;
  private final boolean guarded;
  private final Runnable news;
  private final List<Process> processes = new ArrayList<>();
  private @Nullable HostJvm sessions;
  private @Nullable HostJvm host;
  private final Map<List<Object>, JarCheck> checks = new HashMap<>();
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
        sessions = HostJvm.ofHive(site, ticketFile(), scratch, reportFolder, news);
      }
      return sessions.start(
          new HostProtocol.Order(
              job.name(),
              new HostProtocol.Work(
                  script.file().toString(),
                  script.text(),
                  script.variables(),
                  all,
                  guarded,
                  reportFolder.resolve(stdout).toString(),
                  reportFolder.resolve(stderr).toString()),
              null));
    }
    if (job.program() instanceof BatchJob.Command command) {
      return startCommand(job.name(), command, all, stdout, stderr);
    }
    BatchJob.Java program = (BatchJob.Java) job.program();
    Optional<String> obstacle = hostObstacle(job, program);
    if (obstacle.isEmpty() && program instanceof BatchJob.Jar jar) {
      if (host == null) {
        host =
            HostJvm.ofDrivers(
                forDrivers(new ClassData("drivers", site).newJvm())
                    .classPath(writeSettings(settings, ClientClassPath.RUN_SETTINGS)),
                scratch,
                reportFolder);
      }
      return host.start(
          new HostProtocol.Order(
              job.name(),
              null,
              new HostProtocol.Main(
                  jar.file().toString(),
                  jar.args(),
                  writeSettings(all, ClientClassPath.DRIVER_SETTINGS).toString(),
                  reportFolder.resolve(stdout).toString(),
                  reportFolder.resolve(stderr).toString())));
    }
    LOG.info("The driver of {} gets a JVM of its own: {}", job.name(), obstacle.orElseThrow());
    Process process = startJvm(job, program, all, stdout, stderr);
    processes.add(process);
    return Driver.of(process);
  }

  /** Whether its driver takes the memory of a JVM. */
  public boolean needsJvm(BatchJob job) {
    return !(job.program() instanceof BatchJob.Java program)
        || hostObstacle(job, program).isPresent();
  }

  /** Returns when no driver runs any more. */
  public void stopAll() throws IOException, InterruptedException {
    ChildJvm.stop(processes.stream().filter(Process::isAlive).toList(), Duration.ofSeconds(5));
    for (HostJvm shared :
        Stream.concat(Stream.ofNullable(host), Stream.ofNullable(sessions)).toList()) {
      shared.stop();
    }
  }

  private Optional<String> hostObstacle(BatchJob job, BatchJob.Java program) {
    if (!(program instanceof BatchJob.Jar jar) || !jar.launch().equals(BatchJob.Launch.PLAIN)) {
      return Optional.of("it has a class path or an environment of its own");
    }
    Configuration own = new Configuration(false);
    job.conf().forEach(own::set);
    if (guarded) {
      return Optional.of("it must change no file");
    } else if (!Settings.sharesDriverJvm(site) || !Settings.sharesDriverJvm(own)) {
      return Optional.of("mrshare.drivers.share is false");
    } else if (System.getenv(RunJar.HADOOP_USE_CLIENT_CLASSLOADER) != null) {
      return Optional.of(RunJar.HADOOP_USE_CLIENT_CLASSLOADER + " is set");
    }
    File file = jar.file().toFile();
    return Stream.concat(
            job.conf().keySet().stream(),
            jar.args().stream().map(arg -> arg.replaceFirst("^-D", "")))
        .filter(JVM_WIDE.asMatchPredicate())
        .findFirst()
        .map(setting -> "it sets " + setting.replaceFirst("=.*", ""))
        .or(
            () ->
                checks
                    .computeIfAbsent(
                        List.of(file, file.length(), file.lastModified()),
                        version -> new JarCheck(jar.file()))
                    .obstacle(
                        jar.args(),
                        Stream.concat(job.conf().values().stream(), settings.values().stream())
                            .toList()));
  }

  /** Returns the new folder that holds the file. */
  private Path writeSettings(Map<String, String> all, String file) throws IOException {
    Path folder = Files.createDirectory(scratch.resolve("driver-" + ++started));
    Configuration conf = new Configuration(false);
    all.forEach(conf::set);
    conf.set(MRConfig.FRAMEWORK_NAME, CoordinatorProvider.FRAMEWORK);
    if (guarded) {
      Guard.impose(conf, site);
    }
    try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(folder.resolve(file)))) {
      conf.writeXml(out);
    }
    return folder;
  }

  /** A driver starts up and then waits, so it is given the JVM that starts fastest. */
  private ChildJvm forDrivers(ChildJvm jvm) {
    return jvm.options(
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-XX:CompileThresholdScaling=3",
            "-XX:+UseTransparentHugePages")
        // A JVM that finds no huge pages would say so on the driver's standard output.
        .options("-Xlog:disable", "-XX:-PrintWarnings")
        .property(CoordinatorProvider.TICKET, ticketFile().toString());
  }

  private Driver startCommand(
      String name, BatchJob.Command command, Map<String, String> all, String stdout, String stderr)
      throws IOException {
    if (guarded) {
      return Driver.ended(
          new Driver.Exit(0, "a command may change anything, so only 'run' starts it", true));
    }
    all.putIfAbsent(PIG_POLL_KEY, "100");
    ProcessBuilder builder =
        CommandLaunch.of(
                name, command, writeSettings(all, ClientClassPath.DRIVER_SETTINGS), ticketFile())
            .redirectOutput(reportFolder.resolve(stdout).toFile())
            .redirectError(reportFolder.resolve(stderr).toFile());
    try {
      Process process = builder.start();
      processes.add(process);
      return Driver.of(process);
    } catch (IOException e) {
      return Driver.ended(new Driver.Exit(127, Words.cause(e), false));
    }
  }

  private Process startJvm(
      BatchJob job, BatchJob.Java program, Map<String, String> all, String stdout, String stderr)
      throws IOException {
    List<String> command = new ArrayList<>(program.args());
    if (program instanceof BatchJob.Jar jar) {
      command.addAll(0, List.of(RunJar.class.getName(), jar.file().toString()));
    } else if (program instanceof BatchJob.Main main) {
      command.add(0, main.className());
    }
    boolean pig = command.get(0).equals(PigCommand.MAIN);
    if (pig) {
      all.putIfAbsent(PIG_POLL_KEY, "100");
    }
    Path folder = writeSettings(all, ClientClassPath.DRIVER_SETTINGS);
    if (pig) {
      // Pig refuses to start without one. The site's comes first, if there is one.
      Files.writeString(folder.resolve("core-site.xml"), "<configuration/>");
    }
    ChildJvm jvm =
        forDrivers(
            classData
                .computeIfAbsent(
                    program.launch().classPath(), own -> new ClassData("driver", site, own))
                .newJvm());
    if (guarded) {
      jvm.property(Guard.JOURNAL, journal().toString());
    }
    try (DataOutputStream out =
        new DataOutputStream(Files.newOutputStream(folder.resolve(DriverMain.COMMAND)))) {
      WritableUtils.writeString(out, job.name());
      WritableUtils.writeStringArray(out, command.toArray(String[]::new));
    }
    return jvm.classPath(folder)
        .start(
            DriverMain.class.getName(),
            List.of(),
            child ->
                child
                    .redirectOutput(reportFolder.resolve(stdout).toFile())
                    .redirectError(reportFolder.resolve(stderr).toFile())
                    .environment()
                    .putAll(program.launch().environment()));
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
