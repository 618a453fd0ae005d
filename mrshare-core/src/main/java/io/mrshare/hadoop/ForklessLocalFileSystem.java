package io.mrshare.hadoop;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;

/**
 * Hadoop's local file system, setting permissions with a system call. Without its native library
 * Hadoop starts a {@code chmod} process for every file and folder, a quarter of a small job's time.
 * It is found as a service, so it serves JVMs that have {@code mrshare.jar}, and yields to {@code
 * fs.file.impl}.
 */
public final class ForklessLocalFileSystem extends LocalFileSystem {
  private static final String MODE = "unix:mode";

  /** Set-user and set-group, which {@code chmod} leaves as they are on a folder. */
  private static final int INHERITED_BITS = 0b110_000_000_000;

  public ForklessLocalFileSystem() {
    super(
        new RawLocalFileSystem() {
          @Override
          public void setPermission(Path path, FsPermission permission) throws IOException {
            try {
              java.nio.file.Path file = pathToFile(path).toPath();
              int kept =
                  Files.isDirectory(file)
                      ? (int) Files.getAttribute(file, MODE) & INHERITED_BITS
                      : 0;
              Files.setAttribute(file, MODE, permission.toShort() | kept);
            } catch (UnsupportedOperationException | InvalidPathException e) {
              super.setPermission(path, permission);
            }
          }
        });
  }
}
