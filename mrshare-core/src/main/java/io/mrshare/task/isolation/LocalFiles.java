package io.mrshare.task.isolation;

import io.mrshare.process.Effect;
import io.mrshare.process.WorkingDirectory;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.jspecify.annotations.Nullable;

/**
 * The working and the temporary directory. A stock task on YARN has its own, and the members of a
 * group have one of each.
 */
public final class LocalFiles {

  static final Path WORK = Path.of("").toAbsolutePath();
  static final Path TEMPORARY =
      Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath().normalize();

  /** A name with a UUID, a random number or an attempt's id is no other member's. */
  private static final Pattern UNIQUE = Pattern.compile("[0-9a-f]{11}|attempt_");

  private LocalFiles() {}

  /** Embedded, after a member's job commit: moves what that wrote to its driver's directory. */
  public static void returnNewFiles(Path drivers) throws IOException {
    returnNewFiles(WORK, drivers);
  }

  static void returnNewFiles(Path folder, Path drivers) throws IOException {
    WorkingDirectory.handBack(folder, drivers);
  }

  /** All but the links, which are what a task is given. */
  static List<Path> ownEntries(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.filter(entry -> !Files.isSymbolicLink(entry)).sorted().toList();
    }
  }

  /** For {@link Effect#WRITE}. */
  static Optional<String> objectionToWriting(@Nullable Object[] operands) {
    if (operands.length > 1
        && operands[0] instanceof FileSystem fs
        && operands[1] instanceof org.apache.hadoop.fs.Path path) {
      return "file".equals(fs.getUri().getScheme())
          ? local(new org.apache.hadoop.fs.Path(fs.getWorkingDirectory(), path))
              .flatMap(LocalFiles::objection)
          : Optional.empty();
    }
    return operands.length == 0 || operands[0] instanceof org.apache.hadoop.fs.Path
        ? Optional.empty()
        : local(operands[0] instanceof String name ? new File(name) : operands[0])
            .flatMap(LocalFiles::objection);
  }

  /** For {@link Effect#WRITE_TO}. */
  static Optional<String> objectionToTarget(@Nullable Object[] operands) {
    Optional<Path> target = Optional.empty();
    for (Object operand : operands) {
      target = local(operand).isPresent() ? local(operand) : target;
    }
    return target.flatMap(
        path ->
            path.equals(WORK) ? Optional.of("it wrote to the working directory") : objection(path));
  }

  private static Optional<String> objection(Path file) {
    return newEntry(TEMPORARY, file)
        .filter(name -> !UNIQUE.matcher(name).find())
        .map(name -> "it wrote to the temporary directory, under the fixed name " + name)
        .or(
            () ->
                newEntry(WORK, file)
                    .map(name -> "it wrote to the working directory (" + name + ")"));
  }

  /** The name that writing this file would add to a folder. */
  private static Optional<String> newEntry(Path folder, Path file) {
    return file.startsWith(folder) && !file.equals(folder)
        ? Optional.of(file.getName(folder.getNameCount()).toString())
            .filter(name -> !Files.exists(folder.resolve(name)))
        : Optional.empty();
  }

  static Optional<Path> local(@Nullable Object operand) {
    try {
      Path path = null;
      if (operand instanceof File file) {
        path = file.toPath();
      } else if (operand instanceof Path any && any.getFileSystem() == FileSystems.getDefault()) {
        path = any;
      } else if (operand instanceof org.apache.hadoop.fs.Path any
          && "file".equals(java.util.Objects.toString(any.toUri().getScheme(), "file"))) {
        path = Path.of(any.toUri().getPath());
      }
      return Optional.ofNullable(path).map(found -> found.toAbsolutePath().normalize());
    } catch (InvalidPathException e) {
      return Optional.empty();
    }
  }
}
