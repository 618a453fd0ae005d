package io.mrshare.protocol.job;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.commons.codec.digest.DigestUtils;

/** SHA-256, in hexadecimal. Stored files are named and keyed by these, so they must not change. */
public final class Digests {
  private static final int SHORT_LENGTH = 32;

  private Digests() {}

  public static String of(InputStream in) throws IOException {
    return DigestUtils.sha256Hex(in);
  }

  public static String of(String text) {
    return DigestUtils.sha256Hex(text);
  }

  /** The first half, where a digest is a name. */
  public static String shortOf(String text) {
    return of(text).substring(0, SHORT_LENGTH);
  }

  /** Of texts in this order. Moving a character from one to the next changes it. */
  public static String ofParts(List<?> parts) {
    return shortOf(
        parts.stream()
            .map(String::valueOf)
            .map(part -> part.length() + ":" + part)
            .collect(Collectors.joining()));
  }
}
