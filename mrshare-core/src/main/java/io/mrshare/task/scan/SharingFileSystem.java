package io.mrshare.task.scan;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FilterFileSystem;
import org.apache.hadoop.fs.FutureDataInputStreamBuilder;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.impl.OpenFileParameters;
import org.jspecify.annotations.Nullable;

/** Any file system but the local one, with reads served from {@link SharedPages}. */
public final class SharingFileSystem extends FilterFileSystem {
  private @Nullable ReaderConf reader;

  @Override
  public void initialize(URI uri, Configuration conf) throws IOException {
    reader = ReaderConf.of(conf);
    fs = reader.realFileSystem(uri);
    super.initialize(uri, conf);
  }

  @Override
  public String getScheme() {
    return fs.getUri().getScheme();
  }

  @Override
  public FSDataInputStream open(Path path, int bufferSize) throws IOException {
    return requireNonNull(reader).open(fs, path);
  }

  @Override
  public FutureDataInputStreamBuilder openFile(Path path) throws IOException {
    return createDataInputStreamBuilder(this, path);
  }

  @Override
  protected CompletableFuture<FSDataInputStream> openFileWithOptions(
      Path path, OpenFileParameters parameters) throws IOException {
    return CompletableFuture.completedFuture(open(path, parameters.getBufferSize()));
  }

  @Override
  public void close() {
    // The real file system is every member's.
  }
}
