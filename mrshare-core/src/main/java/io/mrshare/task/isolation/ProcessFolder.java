package io.mrshare.task.isolation;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One member's own view of the working directory: a link to everything in the task's, and to its
 * own cache files. Its Streaming commands run there, with a temporary directory of their own.
 */
final class ProcessFolder {
  private static final String WORK = "work";
  private static final String TEMPORARY = "tmp";

  private final Map<String, String> ownLinks;
  private @Nullable Path folder;

  /** {@code ownLinks} replace those of the task, and lead to others of its entries. */
  ProcessFolder(Map<String, String> ownLinks) {
    this.ownLinks = ownLinks;
  }

  synchronized Path work() throws IOException {
    if (folder == null) {
      folder = create();
    }
    return folder.resolve(WORK);
  }

  synchronized void applyTo(ProcessBuilder command) throws IOException {
    if (command.directory() != null) {
      return;
    }
    Path work = work();
    command.directory(work.toFile());
    command.environment().put("PWD", work.toString());
    command
        .environment()
        .replace(
            "TMPDIR",
            System.getProperty("java.io.tmpdir"),
            work.resolveSibling(TEMPORARY).toString());
  }

  synchronized void returnFiles(Path drivers) throws IOException {
    if (folder != null) {
      LocalFiles.returnNewFiles(folder.resolve(WORK), drivers);
    }
  }

  private Path create() throws IOException {
    Path created = Files.createTempDirectory(LocalFiles.TEMPORARY, "member");
    Path work = Files.createDirectory(created.resolve(WORK));
    Path temporary = Files.createDirectory(created.resolve(TEMPORARY));
    try (Stream<Path> entries = Files.list(LocalFiles.WORK)) {
      for (Path entry : entries.toList()) {
        String name = entry.getFileName().toString();
        Files.createSymbolicLink(
            work.resolve(name),
            entry.equals(LocalFiles.TEMPORARY)
                ? temporary
                : entry.resolveSibling(ownLinks.getOrDefault(name, name)));
      }
    }
    return created;
  }
}
