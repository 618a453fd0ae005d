package io.mrshare.task.scan;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.SequenceFile;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.util.ReflectionUtils;
import org.jspecify.annotations.Nullable;

/**
 * A member's configuration in a map task. While the member's record reader is at work, and only
 * then, it names file systems that read through {@link SharedPages}. Paths stay what they are, and
 * the mapper and the record writer get the real file systems.
 */
public final class ReaderConf extends JobConf {
  private static final Pattern FILE_SYSTEM_KEY =
      Pattern.compile("fs\\.([^.]+)\\.impl(\\.disable\\.cache)?");

  /** The one whose copies this thread's reader uses. */
  private static final InheritableThreadLocal<ReaderConf> COPIED = new InheritableThreadLocal<>();

  private final Configuration plain;
  private SharedPages.@Nullable View view;
  private boolean reading;
  private @Nullable Class<? extends CompressionCodec> codec;

  public ReaderConf(JobConf conf) {
    super(conf);
    plain = conf;
  }

  /** The one that {@code conf} is, or is a copy of. */
  static ReaderConf of(Configuration conf) {
    return conf instanceof ReaderConf reader ? reader : requireNonNull(COPIED.get());
  }

  public void shareThrough(SharedPages.View pages) {
    view = pages;
  }

  public void setReading(boolean inReader) {
    reading = inReader;
  }

  /** The current thread is about to open the member's reader. */
  public void shareBlocks() {
    blocks().serveThread();
  }

  /**
   * For a reader that works on its own copy of the settings. Until the result is closed, a copy
   * names the sharing file system in place of the default one, and goes on doing so.
   */
  public Closeable passOnToCopies() {
    COPIED.set(this);
    String scheme = FileSystem.getDefaultUri(plain).getScheme();
    Map<String, String> sharing =
        Map.of(
            "fs." + scheme + ".impl",
            sharingClass(scheme),
            "fs." + scheme + ".impl.disable.cache",
            "true");
    sharing.forEach(this::set);
    return () -> {
      for (String key : sharing.keySet()) {
        Optional.ofNullable(plain.getRaw(key))
            .ifPresentOrElse(value -> set(key, value), () -> unset(key));
      }
    };
  }

  @Override
  public @Nullable String get(String name) {
    if (reading && name.startsWith("fs.")) {
      Matcher key = FILE_SYSTEM_KEY.matcher(name);
      if (key.matches()) {
        return key.group(2) == null ? sharingClass(key.group(1)) : "true";
      }
    }
    return super.get(name);
  }

  @Override
  public Class<?> getClassByName(String name) throws ClassNotFoundException {
    Class<?> type = super.getClassByName(name);
    if (reading
        && name.startsWith("org.apache.hadoop.io.compress.")
        && CompressionCodec.class.isAssignableFrom(type)
        && blocks().isWanted()
        && opensSequenceFile()) {
      codec = type.asSubclass(CompressionCodec.class);
      return SharingCodec.class;
    }
    return type;
  }

  /** The one that was last asked for. */
  CompressionCodec newCodec() {
    return ReflectionUtils.newInstance(requireNonNull(codec), plain);
  }

  SharedBlocks blocks() {
    return requireNonNull(view).blocks();
  }

  /** Whether a record reader of Hadoop's does, since any other might ask the file for its codec. */
  private static boolean opensSequenceFile() {
    List<String> callers =
        StackWalker.getInstance()
            .walk(
                frames ->
                    frames
                        .map(StackWalker.StackFrame::getClassName)
                        .filter(name -> !name.equals(ReaderConf.class.getName()))
                        .distinct()
                        .limit(2)
                        .toList());
    return callers.get(0).equals(SequenceFile.Reader.class.getName())
        && callers.get(1).startsWith("org.apache.hadoop.mapred");
  }

  private static String sharingClass(String scheme) {
    return (scheme.equals("file") ? SharingLocalFileSystem.class : SharingFileSystem.class)
        .getName();
  }

  FileSystem realFileSystem(URI uri) throws IOException {
    return FileSystem.get(uri, plain);
  }

  FSDataInputStream open(FileSystem real, Path path) throws IOException {
    return requireNonNull(view).open(real, path);
  }
}
