package io.mrshare.store.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;
import java.util.Optional;
import java.util.zip.CRC32;

/** A line of a stored file: the CRC-32 of its text, a space, and the text. */
public final class CheckedLine {
  private CheckedLine() {}

  public static byte[] of(String text) {
    // Through bytes, where half a surrogate pair becomes what the reader will see.
    String stored = new String(text.getBytes(UTF_8), UTF_8);
    return (checksum(stored) + " " + stored + "\n").getBytes(UTF_8);
  }

  /** Nothing if the line is damaged. */
  public static Optional<String> text(String line) {
    String[] parts = line.split(" ", 2);
    return parts.length == 2 && parts[0].equals(checksum(parts[1]))
        ? Optional.of(parts[1])
        : Optional.empty();
  }

  private static String checksum(String text) {
    CRC32 crc = new CRC32();
    crc.update(text.getBytes(UTF_8));
    return HexFormat.of().toHexDigits((int) crc.getValue());
  }
}
