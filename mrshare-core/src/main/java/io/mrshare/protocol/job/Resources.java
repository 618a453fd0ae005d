package io.mrshare.protocol.job;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.task.JobContextImpl;
import org.jspecify.annotations.Nullable;

/** Finds a job's jar and cache entries. */
final class Resources {
  private static final long SMALL_BYTES = 1 << 20;

  private final JobConf conf;
  private final Path staging;

  Resources(JobConf conf, Path staging) {
    this.conf = conf;
    this.staging = staging;
  }

  Optional<Resource> jar() throws IOException {
    return conf.getJar() == null
        ? Optional.empty()
        : Optional.of(resource(Resource.Kind.LIBRARY, new Path(conf.getJar()), null));
  }

  List<Resource> cache() throws IOException {
    // Hadoop lists the log4j file there too, though tasks find that by its link.
    String logFile = Submission.logFile(conf);
    List<String> libraries =
        classPath().stream()
            .filter(path -> !path.getName().equals(logFile))
            .map(path -> path.toUri().getPath())
            .toList();
    List<Resource> cache = new ArrayList<>();
    for (URI uri : requireNonNullElse(JobContextImpl.getCacheFiles(conf), new URI[0])) {
      for (Path path : expand(withoutLink(uri))) {
        cache.add(
            resource(
                libraries.contains(path.toUri().getPath())
                    ? Resource.Kind.LIBRARY
                    : Resource.Kind.FILE,
                path,
                uri.getFragment()));
      }
    }
    if ("file".equals(staging.toUri().getScheme())) {
      // A library on the staging file system is never copied, so the wildcard misses it. The local
      // runner does not notice, because it has the driver's class path.
      for (String library : libraries) {
        if (cache.stream().noneMatch(known -> known.path().toUri().getPath().equals(library))) {
          cache.add(resource(Resource.Kind.LIBRARY, new Path(staging, library), null));
        }
      }
    }
    for (URI uri : requireNonNullElse(JobContextImpl.getCacheArchives(conf), new URI[0])) {
      cache.add(resource(Resource.Kind.ARCHIVE, withoutLink(uri), uri.getFragment()));
    }
    return List.copyOf(cache);
  }

  private List<Path> classPath() {
    return List.of(requireNonNullElse(JobContextImpl.getFileClassPaths(conf), new Path[0]));
  }

  private static Path withoutLink(URI uri) {
    return new Path(uri.getScheme(), uri.getAuthority(), uri.getPath());
  }

  /** A folder of libraries is named with a wildcard. They keep the order they were given in. */
  private List<Path> expand(Path path) throws IOException {
    if (!path.getName().equals("*")) {
      return List.of(path);
    }
    List<String> order = classPath().stream().map(Path::getName).toList();
    FileStatus[] files;
    try {
      files = FileSystems.with(path, staging, conf, fs -> fs.listStatus(path.getParent()));
    } catch (IOException e) {
      rethrowIfStaged(path, e);
      return List.of(path);
    }
    return Arrays.stream(files)
        .map(FileStatus::getPath)
        .sorted(Comparator.comparingInt(file -> order.indexOf(file.getName())))
        .toList();
  }

  /**
   * Every driver uploads its own copies, so staged files, and small ones, are known by content;
   * others by place.
   */
  private Resource resource(Resource.Kind kind, Path path, @Nullable String link)
      throws IOException {
    Optional<String> stored = JarStore.digestOf(path);
    if (stored.isPresent()) {
      return new Resource(kind, path, requireNonNullElse(link, path.getName()), stored.get());
    }
    try {
      return FileSystems.with(path, staging, conf, fs -> read(fs, kind, path, link));
    } catch (IOException e) {
      rethrowIfStaged(path, e);
      return Resource.unread(kind, path, requireNonNullElse(link, path.getName()));
    }
  }

  /** Any other file system may need the job's classes or tokens. */
  private void rethrowIfStaged(Path path, IOException failure) throws IOException {
    if (FileSystems.areSame(path, staging, conf)) {
      throw failure;
    }
  }

  private Resource read(FileSystem fs, Resource.Kind kind, Path path, @Nullable String link)
      throws IOException {
    FileStatus status = fs.getFileStatus(path);
    Path qualified = status.getPath();
    if (kind == Resource.Kind.LIBRARY
        && status.isFile()
        && Submission.isWithin(qualified, staging)) {
      // A submission does not wait for the digest of a large jar.
      return Resource.deferred(
          kind,
          qualified,
          requireNonNullElse(link, qualified.getName()),
          () -> {
            try (InputStream content = qualified.getFileSystem(conf).open(qualified)) {
              return Digests.of(content);
            }
          });
    }
    boolean byContent =
        status.isFile()
            && (status.getLen() <= SMALL_BYTES || Submission.isWithin(qualified, staging));
    try (InputStream content =
        byContent
            ? fs.open(qualified)
            : new ByteArrayInputStream(
                (qualified + " " + status.getModificationTime()).getBytes(UTF_8))) {
      return new Resource(
          kind, qualified, requireNonNullElse(link, qualified.getName()), Digests.of(content));
    }
  }
}
