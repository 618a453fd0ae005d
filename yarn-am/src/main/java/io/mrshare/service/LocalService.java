package io.mrshare.service;

import io.mrshare.coordinator.engine.LocalEngine;
import io.mrshare.process.Folders;
import io.mrshare.protocol.ServiceHome;
import io.mrshare.report.Words;
import io.mrshare.store.journal.Journal;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The process of an embedded service. Nothing starts it again but {@code mrshare start}. */
public final class LocalService {
  static final String SETTINGS = "settings.xml";

  private static final Logger LOG = LoggerFactory.getLogger(LocalService.class);

  /** A command that looks whether it is alive holds the lock for a moment. */
  private static final int LOCK_TRIES = 10;

  private static final Duration LOGS_KEPT = Duration.ofDays(7);

  private LocalService() {}

  /**
   * The argument is the service's folder. The last line that it prints is the cause of a failure.
   */
  public static void main(String[] args) throws InterruptedException {
    Path folder = Path.of(args[0]);
    try (FileChannel lock = lockFile(folder)) {
      for (int tries = 1; lock.tryLock() == null; tries++) {
        if (tries == LOCK_TRIES) {
          throw new IOException("another process runs this service");
        }
        Thread.sleep(100);
      }
      run(folder);
      System.exit(0);
    } catch (IOException | ExecutionException | RuntimeException e) {
      die(e);
    }
  }

  static FileChannel lockFile(Path folder) throws IOException {
    return FileChannel.open(
        folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
  }

  private static void run(Path folder)
      throws IOException, InterruptedException, ExecutionException {
    ServiceLog.writeIn(folder);
    Configuration conf = new JobConf();
    conf.addResource(
        new ByteArrayInputStream(Files.readAllBytes(folder.resolve(SETTINGS))), SETTINGS);
    ServiceHome home =
        new ServiceHome(new org.apache.hadoop.fs.Path("file", null, folder.toString()), true, conf);
    Path logs = Files.createDirectories(folder.resolve("logs"));
    Service service =
        new Service(
            home,
            Journal.takeOver(home.journal(), conf, LocalService::die),
            LocalEngine.ofService(conf, logs, folder.resolve("work")),
            new Service.Place(
                "process " + ProcessHandle.current().pid(),
                InetAddress.getLoopbackAddress().getHostAddress(),
                PageAccess.bySecretPath()));
    service.open();
    while (!service.drained().isDone()) {
      try {
        service.drained().get(1, TimeUnit.HOURS);
      } catch (TimeoutException e) {
        deleteOld(logs);
      }
    }
    service.close();
  }

  private static void deleteOld(Path logs) throws IOException {
    try (Stream<Path> files = Files.list(logs)) {
      files
          .filter(
              log ->
                  System.currentTimeMillis() - log.toFile().lastModified() > LOGS_KEPT.toMillis())
          .forEach(Folders::delete);
    }
  }

  private static void die(Exception cause) {
    LOG.error("The service ends", cause);
    System.err.println(Words.cause(cause));
    Runtime.getRuntime().halt(1);
  }
}
