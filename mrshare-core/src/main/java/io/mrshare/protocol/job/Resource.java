package io.mrshare.protocol.job;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipInputStream;
import org.apache.hadoop.conf.Configuration;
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

  /**
   * Of a jar's entries without their times, since Streaming packs a new jar for each job. This
   * reads the jar at every call.
   */
  public String digestOfEntries(Configuration conf) throws IOException {
    List<String> entries = new ArrayList<>();
    try (ZipInputStream in =
        new ZipInputStream(new BufferedInputStream(path.getFileSystem(conf).open(path)))) {
      for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
        entries.add(entry.getName() + " " + Digests.of(in));
      }
    } catch (ZipException onlyFromItsIndex) {
      entries.clear();
    }
    return entries.isEmpty() ? identity() : Digests.ofParts(entries);
  }

  public boolean isUnread() {
    return unread;
  }
}
