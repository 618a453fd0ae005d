package io.mrshare.task.isolation;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** What Linux knows of this process's files. Elsewhere the answers are empty. */
final class ProcessFiles {
  private static final Path SELF = Path.of("/proc/self");

  private ProcessFiles() {}

  /** For each descriptor a path, or the kind and number of a socket or pipe. */
  static List<String> open() throws IOException {
    List<String> targets = new ArrayList<>();
    for (File descriptor :
        requireNonNullElse(SELF.resolve("fd").toFile().listFiles(), new File[0])) {
      try {
        targets.add(Files.readSymbolicLink(descriptor.toPath()).toString());
      } catch (NoSuchFileException closed) {
        // Such as that of the listing itself.
      }
    }
    return targets;
  }

  /** The files that are mapped as code. */
  static Set<String> libraries() throws IOException {
    if (!Files.isDirectory(SELF)) {
      return Set.of();
    }
    return Files.readAllLines(SELF.resolve("maps"), StandardCharsets.ISO_8859_1).stream()
        .filter(line -> line.contains(" r-xp ") && line.contains("/"))
        .map(line -> line.substring(line.indexOf('/')))
        .collect(Collectors.toSet());
  }
}
