package io.mrshare.client.batch;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;

/** Turns a batch file or a script into text, in whichever Unicode encoding an editor saved it. */
public final class BatchText {
  static final int MAX_BYTES = 4 << 20;

  private BatchText() {}

  /** As in Hive, bytes that are not UTF-8 become U+FFFD, so a comment may be in any code page. */
  public static String readScript(Path file) throws BatchException {
    return read(file, "script", CodingErrorAction.REPLACE);
  }

  static String readBatch(Path file) throws BatchException {
    return read(file, "batch file", CodingErrorAction.REPORT);
  }

  private static String read(Path file, String kind, CodingErrorAction onBadUtf8)
      throws BatchException {
    if (Files.isDirectory(file)) {
      throw new BatchException(file, "this is a folder, not a " + kind);
    }
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw new BatchException(file, "no such file");
    } catch (AccessDeniedException e) {
      throw new BatchException(file, "permission denied");
    } catch (IOException e) {
      throw new BatchException(file, "cannot be read: " + e.getMessage());
    }
    if (bytes.length > MAX_BYTES) {
      throw new BatchException(
          file, "a " + kind + " may have at most " + (MAX_BYTES >> 20) + " MiB");
    }
    Charset charset = charsetOf(bytes);
    CharBuffer text = CharBuffer.allocate(bytes.length);
    boolean broken =
        charset
            .newDecoder()
            .onMalformedInput(charset.equals(UTF_8) ? onBadUtf8 : CodingErrorAction.REPORT)
            .decode(ByteBuffer.wrap(bytes), text, true)
            .isError();
    String decoded = text.flip().toString().replace("\r\n", "\n").replace('\r', '\n');
    if (broken) {
      throw new BatchException(
          file,
          lineAt(decoded, decoded.length()),
          "this is not valid " + charset + "; save the file as UTF-8");
    }
    // Control-Z ends text files of some Windows tools.
    return decoded.replaceFirst("^\uFEFF+", "").replaceFirst("\\x1A\\s*\\z", "");
  }

  static int lineAt(String text, int offset) {
    return 1 + (int) text.chars().limit(offset).filter(character -> character == '\n').count();
  }

  /** YAML's own rule: a byte-order mark, or else the zero bytes around the first character. */
  private static Charset charsetOf(byte[] bytes) {
    int first = ByteBuffer.wrap(Arrays.copyOf(bytes, 4)).getInt();
    if (bytes.length >= 4 && first >>> 16 == 0) {
      return Charset.forName("UTF-32BE");
    }
    if (bytes.length >= 4 && (first & 0xFFFF) == 0) {
      return Charset.forName("UTF-32LE");
    }
    if (bytes.length >= 2 && (first >>> 16 == 0xFEFF || bytes[0] == 0)) {
      return StandardCharsets.UTF_16BE;
    }
    return bytes.length >= 2 && (first >>> 16 == 0xFFFE || bytes[1] == 0)
        ? StandardCharsets.UTF_16LE
        : UTF_8;
  }
}
