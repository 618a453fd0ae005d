package io.mrshare.task.members;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HeapWatchTest {
  @ParameterizedTest
  @CsvSource({"0.95, 900, 3", "0.95, 500, 0", "0.6, 900, 0"})
  void aHeapIsExhaustedWhenItIsFullAndCollectingIsAllThatHappens(
      double fill, long collectingPerSecond, int alarms) {
    HeapWatch watch = new HeapWatch(new HeapWatch.Reading(0, 0, fill));
    assertThat(
            IntStream.rangeClosed(1, 9)
                .filter(
                    second ->
                        watch.isExhausted(
                            new HeapWatch.Reading(
                                second * 1000L, second * collectingPerSecond, fill))))
        .hasSize(alarms);
  }

  @Test
  void oneLongCollectionThatFreesTheHeapIsNoAlarm() {
    HeapWatch watch = new HeapWatch(new HeapWatch.Reading(0, 0, 0.99));
    assertThat(watch.isExhausted(new HeapWatch.Reading(20_000, 19_900, 0.3))).isFalse();
    assertThat(HeapWatch.Reading.now().fill()).isBetween(0.0, 0.9);
  }
}
