package io.mrshare.task.scan;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Optional;
import java.util.Random;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PageCacheTest {
  @TempDir File folder;

  @ParameterizedTest
  @CsvSource({"true, 1", "false, 2"})
  void aLaterPassOverMoreThanMemoryHoldsGetsTheSameBytes(boolean spills, int reads)
      throws IOException {
    byte[] bytes = new byte[(40 << 20) + 17];
    new Random(1).nextBytes(bytes);
    Path file = new Path(Files.write(new File(folder, "input").toPath(), bytes).toUri());
    FileSystem fs = FileSystem.getLocal(new Configuration()).getRaw();

    try (PageCache cache = new PageCache(spills)) {
      for (int pass = 0; pass < 2; pass++) {
        try (SharedPages pages = new SharedPages(bytes.length, Optional.of(cache));
            InputStream in = pages.view(new ScanThrottle(1).seat()).open(fs, file)) {
          assertThat(Arrays.mismatch(in.readAllBytes(), bytes)).isEqualTo(-1);
        }
      }
      assertThat(cache.bytesRead()).isEqualTo((long) reads * bytes.length);
    }
  }
}
