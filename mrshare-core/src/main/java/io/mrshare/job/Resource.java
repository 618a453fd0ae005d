package io.mrshare.job;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import org.apache.hadoop.fs.Path;

/**
 * A file that a member's tasks need: its jar, a library, a cache file or an archive.
 *
 * @param link the name that it has in a task's working directory
 * @param identity equal for two resources only if their content is
 */
public record Resource(Kind kind, Path path, String link, String identity) {
  /** How a task uses a resource. */
  public enum Kind {
    FILE,
    ARCHIVE,
    LIBRARY
  }

  /** SHA-256, in hexadecimal. */
  public static String digest(InputStream in) throws IOException {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      new DigestInputStream(in, digest).transferTo(OutputStream.nullOutputStream());
      return HexFormat.of().formatHex(digest.digest());
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }
}
