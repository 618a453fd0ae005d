package io.mrshare.task.scan;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.jspecify.annotations.Nullable;

/**
 * A member's configuration in a map task. While the member's record reader is at work, and only
 * then, it names file systems that read through {@link SharedPages}. Paths stay what they are, and
 * the mapper and the record writer get the real file systems.
 */
public final class ReaderConf extends JobConf {
  private static final Pattern FILE_SYSTEM_KEY =
      Pattern.compile("fs\\.([^.]+)\\.impl(\\.disable\\.cache)?");

  private final Configuration plain;
  private SharedPages.@Nullable View view;
  private boolean reading;

  public ReaderConf(JobConf conf) {
    super(conf);
    plain = conf;
  }

  public void shareThrough(SharedPages.View pages) {
    view = pages;
  }

  public void setReading(boolean inReader) {
    reading = inReader;
  }

  @Override
  public @Nullable String get(String name) {
    if (reading && name.startsWith("fs.")) {
      Matcher key = FILE_SYSTEM_KEY.matcher(name);
      if (key.matches()) {
        Class<?> sharing =
            key.group(1).equals("file") ? SharingLocalFileSystem.class : SharingFileSystem.class;
        return key.group(2) == null ? sharing.getName() : "true";
      }
    }
    return super.get(name);
  }

  FileSystem realFileSystem(URI uri) throws IOException {
    return FileSystem.get(uri, plain);
  }

  FSDataInputStream open(FileSystem real, Path path) throws IOException {
    return requireNonNull(view).open(real, path);
  }
}
