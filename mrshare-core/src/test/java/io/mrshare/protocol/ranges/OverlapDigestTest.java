package io.mrshare.protocol.ranges;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class OverlapDigestTest {
  private final OverlapDigest owner = new OverlapDigest(List.of(), List.of(1L, 2L, 3L), 7, "");

  @Test
  void theStepsThatBothHaveRunAreCompared() {
    assertThat(owner.mismatch(range(7, "", 1L, 2L))).isEmpty();
    assertThat(owner.mismatch(range(7, "", 1L, 2L, 3L, 9L))).isEmpty();
    assertThat(owner.mismatch(range(7, "", 1L, 2L, 9L)).orElseThrow()).contains("other output");
  }

  @Test
  void cleanupAndFaultsCountOnEitherSide() {
    assertThat(owner.mismatch(range(8, "", 1L)).orElseThrow()).contains("cleanup");
    assertThat(owner.mismatch(range(7, "wrote", 1L))).contains("wrote");
    assertThat(range(7, "wrote").mismatch(range(7, ""))).contains("wrote");
  }

  private static OverlapDigest range(long cleanup, String fault, Long... head) {
    return new OverlapDigest(List.of(head), List.of(), cleanup, fault);
  }
}
