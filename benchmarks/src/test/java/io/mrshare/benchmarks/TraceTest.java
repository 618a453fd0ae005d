package io.mrshare.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TraceTest {
  private static final String JOBS =
      "late\t9\t8\t300\t0\t7\t/données\nearly\t1\t1\t200\t50\t7\t/a\n";

  @TempDir Path folder;

  @Test
  void aFileIsReadHoweverItWasSaved() throws IOException {
    for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE")) {
      Path file =
          Files.writeString(
              folder.resolve(charset),
              "\ufeff" + JOBS.replace("\n", "\r\n") + "\r\n",
              Charset.forName(charset));

      assertThat(Trace.read(file))
          .containsExactly(
              new Trace.Arrival(1, 200, 50, "/a"), new Trace.Arrival(9, 300, 0, "/données"));
    }
  }

  @Test
  void aBadLineIsNamed() throws IOException {
    Path file = Files.writeString(folder.resolve("bad"), JOBS + "third\t10\t1\t1 GB\t0\t0\t/a\n");

    assertThatIOException().isThrownBy(() -> Trace.read(file)).withMessageContaining("line 3");
  }
}
