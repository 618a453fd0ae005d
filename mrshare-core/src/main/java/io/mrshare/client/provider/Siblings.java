package io.mrshare.client.provider;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;

/**
 * The JVMs of one command. They are one driver to the coordinator, whose round would close when the
 * first waits for its job. So none submits while another is starting.
 */
public final class Siblings {
  /**
   * The system property that names a folder with a file for each JVM that has not taken a job id.
   */
  public static final String FOLDER = "mrshare.driver.siblings";

  /** One that takes longer is doing something else, such as copying files. */
  private static final Duration LONGEST_START = Duration.ofSeconds(20);

  private Siblings() {}

  public static void arrive() throws IOException {
    Files.write(own().orElseThrow(), new byte[0]);
  }

  /** The coordinator now waits for this one. */
  static void haveId() throws IOException {
    Optional<Path> own = own();
    if (own.isPresent()) {
      Files.deleteIfExists(own.get());
    }
  }

  static void await() throws InterruptedException {
    Optional<File> folder = own().map(file -> file.toFile().getParentFile());
    while (folder.stream()
        .flatMap(all -> Arrays.stream(requireNonNullElse(all.listFiles(), new File[0])))
        .anyMatch(Siblings::isStarting)) {
      Thread.sleep(50);
    }
  }

  private static boolean isStarting(File jvm) {
    return System.currentTimeMillis() - jvm.lastModified() < LONGEST_START.toMillis()
        && ProcessHandle.of(Long.parseLong(jvm.getName())).isPresent();
  }

  private static Optional<Path> own() {
    return Optional.ofNullable(System.getProperty(FOLDER))
        .map(folder -> Path.of(folder, String.valueOf(ProcessHandle.current().pid())));
  }
}
