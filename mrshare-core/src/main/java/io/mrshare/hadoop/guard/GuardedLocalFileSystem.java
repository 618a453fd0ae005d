package io.mrshare.hadoop.guard;

import io.mrshare.hadoop.ForklessLocalFileSystem;
import java.io.File;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;

/** The same for the local file system, which Hadoop casts to its class. */
public final class GuardedLocalFileSystem extends LocalFileSystem {
  public GuardedLocalFileSystem() {
    super(new GuardedFileSystem(new ForklessLocalFileSystem().getRaw()));
  }

  @Override
  public File pathToFile(Path path) {
    return new File(makeQualified(path).toUri().getPath());
  }
}
