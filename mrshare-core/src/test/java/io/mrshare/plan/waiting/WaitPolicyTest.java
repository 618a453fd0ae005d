package io.mrshare.plan.waiting;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WaitPolicyTest {
  @ParameterizedTest
  @CsvSource({
    "never seen before, 0, 600, 0",
    "once an hour, 0 3600 7200 10800, 600, 0",
    "each after the last has ended, 0 70 140 210 280, 60, 0",
    "a burst last night, 0 2 4 5 9 86400, 60, 10",
    "a burst of jobs that save little, 0 2 4 5 9 86400, 2, 0",
    "one pair among many that came alone, 0 50 1000 2000 3000 4000 5000, 200, 0",
    "pairs, 0 50 1000 1050 2000, 200, 60"
  })
  void aJobWaitsOnlyWhereThatWouldHaveGained(
      String kind, String arrivals, double saving, int seconds) {
    assertThat(
            WaitPolicy.seconds(
                Stream.of(arrivals.split(" "))
                    .map(second -> 1000 * Long.parseLong(second))
                    .toList(),
                saving))
        .as(kind)
        .isEqualTo(seconds);
  }

  @Test
  void onlyTheLastArrivalsAreKept() {
    List<Long> arrivals = List.of();
    for (long time = 0; time < 100; time++) {
      arrivals = WaitPolicy.remember(arrivals, time);
    }
    assertThat(arrivals).hasSize(WaitPolicy.ARRIVALS).endsWith(99L);
  }
}
