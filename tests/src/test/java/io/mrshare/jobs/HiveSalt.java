package io.mrshare.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/**
 * A user's function. It keeps what it reads from its own jar in a static field, and on request
 * fails or hangs when it meets one value.
 */
@SuppressWarnings("deprecation")
public final class HiveSalt extends org.apache.hadoop.hive.ql.exec.UDF {
  private static final String SALT = salt();

  public String evaluate(String text) {
    return text + SALT;
  }

  /** Only the first call with this {@code marker} file misbehaves. */
  public Integer evaluate(Integer id, Integer at, String fault, String marker)
      throws IOException, InterruptedException {
    if (at.equals(id) && new File(marker).createNewFile()) {
      while (fault.equals("hang")) {
        Thread.sleep(100);
      }
      throw new IOException("on purpose");
    }
    return id;
  }

  private static String salt() {
    try (InputStream in = HiveSalt.class.getResourceAsStream("/salt")) {
      return in == null ? "" : new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
