package io.mrshare.task.isolation;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The working and temporary directories of one member's Streaming commands. The first starts with a
 * link to everything in the task's.
 */
final class ProcessFolder {
  private static final String WORK = "work";
  private static final String TEMPORARY = "tmp";

  private @Nullable Path folder;

  synchronized void applyTo(ProcessBuilder command) throws IOException {
    if (command.directory() != null) {
      return;
    }
    if (folder == null) {
      folder = create();
    }
    command.directory(folder.resolve(WORK).toFile());
    command.environment().put("PWD", folder.resolve(WORK).toString());
    command
        .environment()
        .replace(
            "TMPDIR", System.getProperty("java.io.tmpdir"), folder.resolve(TEMPORARY).toString());
  }

  synchronized void returnFiles(Path drivers) throws IOException {
    if (folder != null) {
      LocalFiles.returnNewFiles(folder.resolve(WORK), drivers);
    }
  }

  private static Path create() throws IOException {
    Path created = Files.createTempDirectory(LocalFiles.TEMPORARY, "member");
    Path work = Files.createDirectory(created.resolve(WORK));
    Path temporary = Files.createDirectory(created.resolve(TEMPORARY));
    try (Stream<Path> entries = Files.list(LocalFiles.WORK)) {
      for (Path entry : entries.toList()) {
        Files.createSymbolicLink(
            work.resolve(entry.getFileName()),
            entry.equals(LocalFiles.TEMPORARY) ? temporary : entry);
      }
    }
    return created;
  }
}
