package io.mrshare.coordinator.rounds;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.settings.Hold;
import io.mrshare.store.journal.Journal;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WindowTest {
  private static final long NEVER = Long.MAX_VALUE;

  private final Window window = new Window(Duration.ofSeconds(20), Optional.empty(), 3);

  @Test
  void aRoundClosesAfterItsWindowAtItsSizeOrAtALatestStart() {
    Window.Waiter first = new Window.Waiter(1000, NEVER);
    assertThat(window.closing(List.of(first, new Window.Waiter(9000, NEVER)), 0)).isEqualTo(21_000);
    assertThat(window.closing(List.of(first), 30_000))
        .as("a batch's drivers are waited for")
        .isEqualTo(30_000);
    assertThat(window.closing(List.of(first, new Window.Waiter(9000, 12_000)), 30_000))
        .isEqualTo(12_000);
    assertThat(window.closing(List.of(first, first, first), 30_000)).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "01:00 Europe/Berlin, 2026-12-18T18:00:00Z, 2026-12-19T00:00:00Z",
    "01:00 Europe/Berlin, 2026-12-18T17:59:00Z, 2026-12-18T17:59:20Z",
    "01:00 Europe/Berlin, 2026-12-19T00:00:00Z, 2026-12-19T00:00:20Z",
    "9:00-17:00 +05:30, 2026-12-18T04:00:00Z, 2026-12-18T11:30:00Z",
    "22:00-02:30 Europe/Berlin, 2027-03-27T22:00:00Z, 2027-03-28T01:30:00Z",
    "22:00-02:30 Europe/Berlin, 2026-10-24T22:00:00Z, 2026-10-25T00:30:00Z",
    "22:00-02:30 Europe/Berlin, 2026-10-25T01:10:00Z, 2026-10-25T01:10:20Z"
  })
  void aHoldEndsAtItsTimeOfDayAlsoWhenTheClocksChange(String hold, Instant arrival, Instant end) {
    assertThat(
            new Window(Duration.ofSeconds(20), Optional.of(Hold.parse(hold)), 3)
                .end(arrival.toEpochMilli()))
        .isEqualTo(end.toEpochMilli());
  }

  @Test
  void withoutAWindowEachMemberHasItsOwnWait() {
    Window none = Window.of(new Configuration(false));
    Window.Waiter brief = new Window.Waiter(1000, NEVER, 6000);
    Window.Waiter patient = new Window.Waiter(0, NEVER, 60_000);

    assertThat(none.closing(List.of(patient, brief), 0)).isEqualTo(6000);
    assertThat(Stream.of(patient, brief).filter(waiter -> none.releases(waiter, 2, 6000)))
        .containsExactly(brief);
    assertThat(Window.NONE.releases(patient, 2, 6000)).as("when the service stops").isTrue();
  }

  @Test
  void theArrivalsOfAnInputOutlastTheService(@TempDir Path folder) throws IOException {
    List<Integer> waits = new ArrayList<>();
    for (long second : List.of(100, 103, 104, 86_500)) {
      try (Journal journal =
          Journal.takeOver(
              new org.apache.hadoop.fs.Path(folder.toUri()), new Configuration(), lost -> {})) {
        Map<String, Object> changes = new HashMap<>();
        waits.add(
            new InputHistory(journal, Window.of(new Configuration(false)))
                .decide(List.of("logs"), second * 1000, 60, changes));
        journal.write(changes);
      }
    }
    assertThat(waits).containsExactly(0, 5, 5, 5);
  }

  @Test
  void anInputThatKeepsComingAloneLosesItsWaitUntilItHasCompany(@TempDir Path folder)
      throws IOException {
    List<Boolean> lonely = new ArrayList<>();
    for (long second : List.of(100, 200, 300, 400, 500, 510, 600)) {
      try (Journal journal =
          Journal.takeOver(
              new org.apache.hadoop.fs.Path(folder.toUri()), new Configuration(), lost -> {})) {
        Map<String, Object> changes = new HashMap<>();
        lonely.add(new InputHistory(journal, window).note(List.of("logs"), second * 1000, changes));
        journal.write(changes);
      }
    }
    assertThat(lonely).containsExactly(false, false, false, true, true, false, false);
  }
}
