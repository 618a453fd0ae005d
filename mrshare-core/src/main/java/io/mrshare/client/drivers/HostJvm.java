package io.mrshare.client.drivers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.mrshare.client.host.DriverHost;
import io.mrshare.client.host.HostProtocol;
import io.mrshare.client.provider.CoordinatorProvider;
import io.mrshare.process.ChildJvm;
import io.mrshare.process.ClassData;
import io.mrshare.report.Json;
import io.mrshare.settings.Settings;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.MRConfig;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A JVM that runs several of a batch's jobs, as the batch's runner sees it. */
final class HostJvm {
  private static final Logger LOG = LoggerFactory.getLogger(HostJvm.class);

  /**
   * Sessions remove their scratch files, the metastore closes, and the JVM may write its class
   * archive.
   */
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private static final String[] OPENS =
      Stream.of(
              "lang.invoke",
              "lang.reflect",
              "math",
              "text",
              "time",
              "util.concurrent",
              "util.concurrent.atomic",
              "util.regex")
          .map(name -> "--add-opens=java.base/java." + name + "=ALL-UNNAMED")
          .toArray(String[]::new);

  private final Process host;
  private final Map<String, CompletableFuture<Driver.Exit>> exits = new ConcurrentHashMap<>();
  private final CompletableFuture<Driver.Exit> lost = new CompletableFuture<>();
  private final Set<String> blocked = ConcurrentHashMap.newKeySet();
  private final Runnable news;
  private final String loss;

  private HostJvm(
      ChildJvm jvm, String mainClass, List<String> args, String content, Path log, Runnable news)
      throws IOException {
    this.news = news;
    loss = "the JVM that runs " + content + " has ended; see " + log.getFileName();
    host =
        jvm.start(
            mainClass,
            args,
            child -> child.redirectInput(ProcessBuilder.Redirect.PIPE).redirectError(log.toFile()));
    Thread listener = new Thread(this::listen, "host of " + content);
    listener.setDaemon(true);
    listener.start();
  }

  static HostJvm ofDrivers(ChildJvm jvm, Path scratch, Path reportFolder) throws IOException {
    return new HostJvm(
        jvm,
        DriverHost.class.getName(),
        List.of(scratch.toString()),
        "the drivers",
        reportFolder.resolve("drivers.log"),
        () -> {});
  }

  /**
   * One JVM starts Hive once, and is the only way in which scripts can share an embedded metastore.
   * {@code news} is told when a session begins or ceases to be blocked.
   */
  static HostJvm ofHive(
      Configuration site, Path ticketFile, Path scratch, Path reportFolder, Runnable news)
      throws IOException {
    ChildJvm jvm = new ClassData("hive", site, HiveInstallation.jars()).newJvm();
    Settings.localHome(site)
        .ifPresent(home -> jvm.property(HostProtocol.HOME, home.resolve("hive").toString()));
    // The batches of one service have this home in common, on whichever machine they run.
    boolean embedded = !Settings.framework(site).equals(MRConfig.YARN_FRAMEWORK_NAME);
    jvm.property(HostProtocol.LOCKS, Settings.sharedHome(site, embedded) + "/table-locks");
    jvm.options(OPENS)
        .options("-XX:+UseParallelGC", "-XX:TieredStopAtLevel=1", "-XX:ReservedCodeCacheSize=240m")
        .property(CoordinatorProvider.TICKET, ticketFile.toString())
        .property("log4j.configuration", "io/mrshare/hive/host-log4j.properties")
        .property("java.io.tmpdir", Files.createDirectory(scratch.resolve("hive")).toString());
    return new HostJvm(
        jvm,
        "io.mrshare.hive.host.HiveHost",
        List.of(),
        "Hive",
        reportFolder.resolve("hive.log"),
        news);
  }

  Driver start(HostProtocol.Order order) {
    String name = order.name();
    CompletableFuture<Driver.Exit> exit = new CompletableFuture<>();
    exits.put(name, exit);
    send(order);
    return new Driver(
        exit.applyToEither(lost, Function.identity()),
        () -> send(new HostProtocol.Order(name, null, null)),
        () -> blocked.contains(name));
  }

  /** Cancels what is left, and waits for the JVM to end. */
  void stop() throws IOException, InterruptedException {
    host.getOutputStream().close();
    if (!host.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
      ChildJvm.stop(List.of(host), Duration.ofSeconds(5));
    }
  }

  private synchronized void send(HostProtocol.Order order) {
    try {
      host.getOutputStream().write((Json.line(order) + "\n").getBytes(UTF_8));
      host.getOutputStream().flush();
    } catch (IOException e) {
      LOG.warn("A host accepts no more orders", e);
    }
  }

  private void listen() {
    try (BufferedReader lines = host.inputReader(UTF_8)) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        if (line.startsWith(HostProtocol.WAITING)) {
          HostProtocol.Waiting waiting =
              Json.read(line.substring(HostProtocol.WAITING.length()), HostProtocol.Waiting.class);
          if (waiting.waits()) {
            blocked.add(waiting.name());
          } else {
            blocked.remove(waiting.name());
          }
          news.run();
        } else if (line.startsWith(HostProtocol.ENDING)) {
          HostProtocol.Ending ending =
              Json.read(line.substring(HostProtocol.ENDING.length()), HostProtocol.Ending.class);
          requireNonNull(exits.get(ending.name()))
              .complete(new Driver.Exit(ending.status(), ending.message(), ending.unseen()));
        }
      }
    } catch (IOException e) {
      LOG.warn("Cannot hear from a host", e);
    } finally {
      lost.complete(new Driver.Exit(1, loss, false));
    }
  }
}
