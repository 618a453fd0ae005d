package io.mrshare.job;

import org.apache.hadoop.fs.Path;

/**
 * A file that a member's tasks need: its jar, a library, a cache file or an archive.
 *
 * @param link the name that it has in a task's working directory
 * @param identity equal for two resources only if their content is
 */
public record Resource(Kind kind, Path path, String link, String identity) {
  private static final String UNREAD = "unread-";

  /** One on a file system that only the job itself can open. */
  static Resource unread(Kind kind, Path path, String link, Path staging) {
    return new Resource(kind, path, link, UNREAD + Digests.shortOf(staging + " " + path));
  }

  public boolean isUnread() {
    return identity.startsWith(UNREAD);
  }

  /** How a task uses a resource. */
  public enum Kind {
    FILE,
    ARCHIVE,
    LIBRARY
  }
}
