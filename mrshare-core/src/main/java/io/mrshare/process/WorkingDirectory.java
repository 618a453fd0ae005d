package io.mrshare.process;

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
public final class WorkingDirectory {
  private static final Logger LOG = LoggerFactory.getLogger(WorkingDirectory.class);
  private static final int MAX_LINKS = 10_000;

  private WorkingDirectory() {}

  public static void link(Path folder, Path drivers, Set<String> cacheLinks) throws IOException {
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

  public static void handBack(Path folder, Path drivers) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      for (Path entry : entries.filter(path -> !Files.isSymbolicLink(path)).toList()) {
        Path target = drivers.resolve(entry.getFileName());
        if (Files.isDirectory(entry)) {
          org.apache.commons.io.FileUtils.copyDirectory(entry.toFile(), target.toFile());
          Folders.delete(entry);
        } else {
          Files.move(entry, target, StandardCopyOption.REPLACE_EXISTING);
        }
      }
    }
  }
}
