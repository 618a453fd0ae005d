package io.mrshare.hadoop.guard;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Puts {@link GuardedFileSystem} in front of a driver's file systems, and afterwards removes what
 * the driver has created.
 */
public final class Guard {
  /** The system property that names the file in which a driver lists the paths that it creates. */
  public static final String JOURNAL = "mrshare.driver.journal";

  private static final Logger LOG = LoggerFactory.getLogger(Guard.class);
  private static final Pattern IMPLEMENTATION = Pattern.compile("^fs\\.([^.]+)\\.impl$");
  private static final List<String> BUILT_IN =
      List.of("file", "hdfs", "viewfs", "webhdfs", "swebhdfs");
  private static final String REAL = ".unguarded";
  private static final String UNSET = "-";

  private Guard() {}

  /**
   * Names the guard for every scheme in a driver's {@code settings}, which go on top of the {@code
   * site}'s.
   */
  public static void impose(Configuration settings, Configuration site) {
    Set<String> keys = new HashSet<>(site.getValByRegex(IMPLEMENTATION.pattern()).keySet());
    keys.addAll(settings.getValByRegex(IMPLEMENTATION.pattern()).keySet());
    Stream.concat(BUILT_IN.stream(), Stream.of(FileSystem.getDefaultUri(site).getScheme()))
        .forEach(scheme -> keys.add("fs." + scheme + ".impl"));
    for (String key : keys) {
      settings.set(key + REAL, settings.get(key, site.get(key, UNSET)));
      settings.set(
          key,
          (key.equals("fs.file.impl") ? GuardedLocalFileSystem.class : GuardedFileSystem.class)
              .getName());
    }
  }

  /** Gives a configuration that a guarded driver made its real file systems back. */
  public static void lift(Configuration conf) {
    conf.getValByRegex("^fs\\.[^.]+\\.impl" + Pattern.quote(REAL) + "$")
        .forEach(
            (saved, real) -> {
              String key = saved.substring(0, saved.length() - REAL.length());
              conf.unset(saved);
              if (real.equals(UNSET)) {
                conf.unset(key);
              } else {
                conf.set(key, real);
              }
            });
  }

  /**
   * Newest first, and never recursively: another program may have put its files in a new folder.
   */
  public static void undo(java.nio.file.Path journal, Configuration site) throws IOException {
    List<String> created =
        Files.exists(journal) ? new ArrayList<>(Files.readAllLines(journal)) : new ArrayList<>();
    Collections.reverse(created);
    for (String uri : created) {
      try {
        Path path = new Path(URI.create(uri));
        path.getFileSystem(site).delete(path, false);
      } catch (IOException | IllegalArgumentException e) {
        LOG.info("{} stays: {}", uri, e.toString());
      }
    }
  }
}
