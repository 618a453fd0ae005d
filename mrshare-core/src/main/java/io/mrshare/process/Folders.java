package io.mrshare.process;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.mapreduce.JobSubmissionFiles;
import org.apache.hadoop.security.UserGroupInformation;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Scratch folders, and the private folders of what is stored. */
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

  /** The same on any Hadoop file system, in a private folder. */
  public static void replace(org.apache.hadoop.fs.Path file, byte[] content, Configuration conf)
      throws IOException {
    if (isLocal(file)) {
      replace(Path.of(file.toUri().getPath()), content);
      return;
    }
    org.apache.hadoop.fs.Path draft = file.suffix(".draft");
    try (OutputStream out =
        org.apache.hadoop.fs.FileSystem.create(
            withoutChecksums(file, conf), draft, new FsPermission("600"))) {
      out.write(content);
    }
    FileContext.getFileContext(file.toUri(), conf)
        .rename(draft, file, org.apache.hadoop.fs.Options.Rename.OVERWRITE);
  }

  /** Makes a folder that only this user can open, unless there is one. */
  public static void createPrivate(org.apache.hadoop.fs.Path folder, Configuration conf)
      throws IOException {
    org.apache.hadoop.fs.FileSystem fs = withoutChecksums(folder, conf);
    if (!fs.exists(folder)) {
      fs.mkdirs(folder.getParent());
      org.apache.hadoop.fs.FileSystem.mkdirs(fs, folder, JobSubmissionFiles.JOB_DIR_PERMISSION);
    }
    checkPrivate(folder, conf);
  }

  public static void checkPrivate(org.apache.hadoop.fs.Path folder, Configuration conf)
      throws IOException {
    FileStatus status = withoutChecksums(folder, conf).getFileStatus(folder);
    String user =
        isLocal(folder)
            ? System.getProperty("user.name")
            : UserGroupInformation.getCurrentUser().getShortUserName();
    if (!status.getOwner().equals(user) || (status.getPermission().toShort() & 077) != 0) {
      throw new IOException(folder + " is not private to " + user);
    }
  }

  /** For a path with a scheme. */
  public static boolean isLocal(org.apache.hadoop.fs.Path path) {
    return "file".equals(path.toUri().getScheme());
  }

  /** The entries of a local folder whose names match, in order. Nothing if there is no folder. */
  public static List<Path> list(Path folder, String namePattern) throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> entries = Files.list(folder)) {
      return entries
          .filter(entry -> entry.getFileName().toString().matches(namePattern))
          .sorted()
          .toList();
    }
  }
}
