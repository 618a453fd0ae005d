package io.mrshare.protocol.job;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/** A file that a member's tasks need: its jar, a library, a cache file or an archive. */
public final class Resource {
  private final Kind kind;
  private final Path path;
  private final String link;
  private final Digest digest;
  private final boolean unread;
  private @Nullable String identity;

  /** Works out an identity. */
  interface Digest {
    String get() throws IOException;
  }

  /** How a task uses a resource. */
  public enum Kind {
    FILE,
    ARCHIVE,
    LIBRARY
  }

  public Resource(Kind kind, Path path, String link, String identity) {
    this(kind, path, link, () -> identity, false);
  }

  private Resource(Kind kind, Path path, String link, Digest digest, boolean unread) {
    this.kind = kind;
    this.path = path;
    this.link = link;
    this.digest = digest;
    this.unread = unread;
  }

  /** One that is read only when its identity is first needed. */
  static Resource deferred(Kind kind, Path path, String link, Digest digest) {
    return new Resource(kind, path, link, digest, false);
  }

  /** One on a file system that only the job itself can open. */
  static Resource unread(Kind kind, Path path, String link) {
    return new Resource(kind, path, link, () -> Digests.of(path.toString()), true);
  }

  public Kind kind() {
    return kind;
  }

  public Path path() {
    return path;
  }

  /** The name that it has in a task's working directory. */
  public String link() {
    return link;
  }

  /** By its link, as the JVM expands a wildcard on its class path. */
  public boolean isNamedLikeJar() {
    return link.endsWith(".jar") || link.endsWith(".JAR");
  }

  /** Equal for two resources only if their content is, unless they are unread. */
  public synchronized String identity() {
    if (identity == null) {
      try {
        identity = digest.get();
      } catch (IOException e) {
        throw new UncheckedIOException("cannot read " + path, e);
      }
    }
    return identity;
  }

  public boolean isUnread() {
    return unread;
  }
}
