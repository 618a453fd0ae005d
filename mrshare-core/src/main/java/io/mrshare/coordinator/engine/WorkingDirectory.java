package io.mrshare.coordinator.engine;

import java.io.File;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The working directory of an embedded job. On the stock local runner it is the driver's, so this
 * one starts with a link to everything there, and what the job adds is moved there at the end. Only
 * the job's cache links are its own.
 */
final class WorkingDirectory {
  private static final Logger LOG = LoggerFactory.getLogger(WorkingDirectory.class);
  private static final int MAX_LINKS = 10_000;

  private final Path drivers;
  private final Path folder;

  WorkingDirectory(Path drivers, Path folder, Set<String> cacheLinks) throws IOException {
    this.drivers = drivers;
    this.folder = Files.createDirectory(folder);
    try (Stream<Path> entries = Files.list(drivers)) {
      for (Path entry : entries.limit(MAX_LINKS).toList()) {
        if (!cacheLinks.contains(entry.getFileName().toString())) {
          Files.createSymbolicLink(folder.resolve(entry.getFileName()), entry);
        }
      }
    } catch (AccessDeniedException e) {
      LOG.info("Tasks will not see the files of {}: it cannot be listed", drivers);
    }
  }

  File toFile() {
    return folder.toFile();
  }

  void handBack(Path written) throws IOException {
    if (!Files.exists(written)) {
      return;
    }
    try (Stream<Path> entries = Files.list(written)) {
      for (Path entry : entries.filter(path -> !Files.isSymbolicLink(path)).toList()) {
        Path target = drivers.resolve(entry.getFileName());
        if (Files.isDirectory(entry)) {
          org.apache.commons.io.FileUtils.copyDirectory(entry.toFile(), target.toFile());
        } else {
          Files.move(entry, target, StandardCopyOption.REPLACE_EXISTING);
        }
      }
    }
  }
}
