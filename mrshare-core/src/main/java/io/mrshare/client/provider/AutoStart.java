package io.mrshare.client.provider;

import io.mrshare.process.ChildJvm;
import io.mrshare.process.Folders;
import io.mrshare.protocol.ServiceHome;
import io.mrshare.report.Words;
import io.mrshare.settings.ServiceSettings;
import io.mrshare.settings.Settings;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.ipc.RemoteException;
import org.apache.hadoop.mapreduce.MRConfig;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Starts a service for a client that has found none. Of clients that come at once, the one that can
 * create a file in the service's folder runs {@code mrshare start}, and the others wait for that.
 */
public final class AutoStart {
  private static final Logger LOG = LoggerFactory.getLogger(AutoStart.class);
  private static final String MARKER = "starting";
  private static final String DEFAULT_IDLE = "10m";
  private static final long POLL_MILLIS = 200;

  /** After this a start is given up, and its marker is stale. */
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  /** What of a client's settings says where the service runs. The rest may be its job's own. */
  private static final String OF_SITE =
      "^(fs\\.defaultFS|hadoop\\.tmp\\.dir|mapreduce\\.job\\.queuename|yarn\\.resourcemanager\\.(address|hostname)|mrshare\\.(home|am\\..*|service\\..*|kerberos\\..*))$";

  private AutoStart() {}

  /** Returns why there is still no service. {@code absence} is why there was none. */
  public static Optional<String> start(Configuration conf, String absence)
      throws InterruptedIOException {
    if (!ServiceSettings.AUTOSTART.find(conf).orElse(false)) {
      return Optional.of(absence);
    }
    try {
      start(ServiceHome.of(conf));
      return Optional.empty();
    } catch (IOException | IllegalStateException e) {
      return Optional.of(absence + " and could not be started (" + Words.cause(e) + ")");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while starting a service");
    }
  }

  private static void start(ServiceHome home) throws IOException, InterruptedException {
    home.create();
    Path marker = new Path(home.folder(), MARKER);
    FileSystem fs = Folders.withoutChecksums(marker, home.conf());
    if (claim(fs, marker)) {
      try {
        launch(home);
      } finally {
        fs.delete(marker, false);
      }
      return;
    }
    for (long start = System.nanoTime();
        fs.exists(marker) && System.nanoTime() - start < PATIENCE.toNanos(); ) {
      Thread.sleep(POLL_MILLIS);
    }
    if (ServiceLink.standing(home).isEmpty()) {
      throw new IOException("another client has tried");
    }
  }

  private static boolean claim(FileSystem fs, Path marker) throws IOException {
    try {
      if (System.currentTimeMillis() - fs.getFileStatus(marker).getModificationTime()
          > PATIENCE.toMillis()) {
        fs.delete(marker, false);
      }
    } catch (FileNotFoundException e) {
      LOG.debug("Nobody is starting a service");
    }
    try {
      if (Folders.isLocal(marker)) {
        // Hadoop's local file system would look first, and then create.
        Files.createFile(java.nio.file.Path.of(marker.toUri().getPath()));
      } else {
        fs.create(marker, false).close();
      }
      return true;
    } catch (java.nio.file.FileAlreadyExistsException
        | org.apache.hadoop.fs.FileAlreadyExistsException
        | RemoteException taken) {
      return false;
    }
  }

  private static void launch(ServiceHome home) throws IOException, InterruptedException {
    Configuration conf = home.conf();
    Map<String, String> settings = new TreeMap<>(conf.getValByRegex(OF_SITE));
    Settings.ofCoordinator(conf).keySet().forEach(key -> settings.put(key, conf.get(key)));
    settings.put(MRConfig.FRAMEWORK_NAME, Settings.framework(conf));
    settings.putIfAbsent(ServiceSettings.IDLE.key(), DEFAULT_IDLE);
    List<String> args = new ArrayList<>(List.of("start"));
    settings.forEach((key, value) -> args.add("-D" + key + "=" + value));
    LOG.info("MRShare: starting {}", home.title());
    java.nio.file.Path output = Files.createTempFile("mrshare-start", ".log");
    try {
      Process command =
          new ChildJvm()
              .options("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")
              .start(
                  "io.mrshare.cli.Main",
                  args,
                  child -> child.redirectErrorStream(true).redirectOutput(output.toFile()));
      if (!command.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
        command.destroy();
        throw new IOException("it is still starting");
      } else if (command.exitValue() != 0) {
        throw new IOException(
            new String(Files.readAllBytes(output), Charset.defaultCharset())
                .lines()
                .reduce((first, last) -> last)
                .orElse("no cause is known"));
      }
    } finally {
      Files.delete(output);
    }
  }
}
