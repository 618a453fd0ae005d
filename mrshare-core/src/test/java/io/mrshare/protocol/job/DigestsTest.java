package io.mrshare.protocol.job;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class DigestsTest {
  /** The values are those of {@code sha256sum}. */
  @Test
  void theNamesInReleasedFormatsStayAsTheyAre() throws IOException {
    String whole = "82b5c347493f76b114b701be8bf9205789f699075946fdf09051bf799d9cc117";
    assertThat(Digests.of("né")).isEqualTo(whole);
    assertThat(Digests.of(new ByteArrayInputStream("né".getBytes(UTF_8)))).isEqualTo(whole);
    assertThat(Digests.shortOf("né")).isEqualTo(whole.substring(0, 32));
    assertThat(Digests.ofParts(List.of("a", "né"))).isEqualTo("4c842de4633a0e080eca8bdfaed63735");
  }
}
