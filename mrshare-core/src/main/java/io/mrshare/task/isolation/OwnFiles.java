package io.mrshare.task.isolation;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import org.apache.hadoop.fs.FileSystem;
import org.jspecify.annotations.Nullable;

/** Leads a member to its own cache file, where other members have another of that name. */
public final class OwnFiles {
  private OwnFiles() {}

  /**
   * What {@link RedirectedCalls} puts into a member's classes. Returns an object of the same type.
   *
   * @param name a file, a path of either kind, or text that names a local file
   * @param fs the file system that a Hadoop path is given to, if the call has one
   */
  public static @Nullable Object redirect(@Nullable Object name, @Nullable Object fs)
      throws IOException {
    if (name == null
        || !CacheLinks.mayBeContested(name.toString())
        || !(SharedState.STACK.getCallerClass().getClassLoader()
            instanceof MemberClassLoader loader)) {
      return name;
    }
    Optional<Path> own = LocalFiles.local(located(name, fs));
    own = own.isPresent() ? of(own.get(), loader) : own;
    return own.map(path -> like(name, path)).orElse(name);
  }

  /** Nothing unless {@code file} is one of the member's contested names, or lies in one. */
  static Optional<Path> of(Path file, MemberClassLoader loader) throws IOException {
    for (String link : loader.environment.overrides.links().keySet()) {
      if (file.startsWith(LocalFiles.WORK.resolve(link))) {
        return Optional.of(loader.processFolder.work().resolve(LocalFiles.WORK.relativize(file)));
      }
    }
    return Optional.empty();
  }

  private static @Nullable Object located(Object name, @Nullable Object fs) {
    if (name instanceof org.apache.hadoop.fs.Path path && path.toUri().getScheme() == null) {
      return fs instanceof FileSystem system
          ? new org.apache.hadoop.fs.Path(system.getWorkingDirectory(), path)
          : null;
    }
    return name instanceof String text ? new File(text) : name;
  }

  private static Object like(Object name, Path own) {
    if (name instanceof org.apache.hadoop.fs.Path) {
      return new org.apache.hadoop.fs.Path("file", null, own.toString());
    }
    return name instanceof File ? own.toFile() : name instanceof Path ? own : own.toString();
  }
}
