package io.mrshare.task.scan;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/**
 * The local file system, with reads served from {@link SharedPages}. Hadoop casts it to its class.
 */
public final class SharingLocalFileSystem extends LocalFileSystem {
  private @Nullable ReaderConf reader;
  private @Nullable FileSystem real;

  @Override
  public void initialize(URI uri, Configuration conf) throws IOException {
    reader = ReaderConf.of(conf);
    real = reader.realFileSystem(uri);
    super.initialize(uri, conf);
    setWorkingDirectory(real.getWorkingDirectory());
  }

  @Override
  public FSDataInputStream open(Path path, int bufferSize) throws IOException {
    return requireNonNull(reader).open(requireNonNull(real), path);
  }
}
