package io.mrshare.process;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Comparator;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.LocalFileSystem;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Local scratch folders. */
public final class Folders {
  private static final Logger LOG = LoggerFactory.getLogger(Folders.class);

  private Folders() {}

  /** Deletes a folder and the links in it, never what they point to. What remains is logged. */
  public static void delete(Path folder) {
    try (Stream<Path> paths = Files.walk(folder)) {
      for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(path);
      }
    } catch (IOException | UncheckedIOException e) {
      LOG.warn("Cannot delete {}: {}", folder, e.toString());
    }
  }

  /** Writes a file so that a reader sees the old content or the new. */
  public static void replace(Path file, byte[] content) throws IOException {
    Files.move(
        Files.write(file.resolveSibling("." + file.getFileName() + ".new"), content),
        file,
        StandardCopyOption.ATOMIC_MOVE);
  }

  /**
   * A folder's file system. Hadoop's local checksum files are not renamed with their file, and make
   * one damaged line an unreadable file.
   */
  public static org.apache.hadoop.fs.FileSystem withoutChecksums(
      org.apache.hadoop.fs.Path folder, Configuration conf) throws IOException {
    org.apache.hadoop.fs.FileSystem fs = folder.getFileSystem(conf);
    return fs instanceof LocalFileSystem local ? local.getRaw() : fs;
  }
}
