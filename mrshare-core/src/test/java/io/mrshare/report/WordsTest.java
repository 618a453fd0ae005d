package io.mrshare.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class WordsTest {
  @Test
  void sizesAreInPowersOfTwoAndSaySo() {
    assertThat(LongStream.of(0, 1023, 1024, 20_000_000, 4 << 20, 3L << 29).mapToObj(Words::size))
        .containsExactly("0 B", "1023 B", "1 KiB", "19.1 MiB", "4 MiB", "1.5 GiB");
  }
}
