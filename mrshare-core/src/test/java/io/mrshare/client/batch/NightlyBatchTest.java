package io.mrshare.client.batch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Map;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NightlyBatchTest {
  private static final LocalDate TODAY = LocalDate.of(2024, 3, 1);

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      ${yesterday}                      ; 2024-02-29
      ${date-1d}/${date+1w}             ; 2025-12-31/2026-01-08
      ${compact-1m}                     ; 20260228
      ${today-1y|yyyy/MM/dd}            ; 2023/03/01
      /logs/${date-2d..date}            ; /logs/{2025-12-30,2025-12-31,2026-01-01}
      ${date-2d..date|'m='MMM}          ; {m=Dec,m=Jan}
      ${day}                            ; 2024-02-29
      $${date-1d}                       ; ${date-1d}
      ${hivevar:x}${a.b-1d}${odd}       ; ${hivevar:x}${a.b-1d}$(id) ${date}
      """)
  void datesAreComputed(String typed, String expected) throws Exception {
    String text = typed.contains(":") ? "\"" + typed + "\"" : typed;
    assertThat(((BatchJob.Jar) read("args: [" + text + "]").jobs().get(0).program()).args())
        .containsExactly(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      textBlock =
          """
      args: ${dat-1d}              ; parameter 'dat' is not defined
      args: ${date..end}           ; parameter 'end' is not defined
      args: ${odd-1d}              ; parameter 'odd' is used as a date, but '$(id) ${date}' is none
      args: ${date..date-1d}       ; a range goes forward
      args: ${date-9y..date}       ; at most 1000 days
      args: ${date|HH}             ; 'HH' is no pattern for a date
      retries: -1                  ; 'retries' must be a whole number from 0 to 100, not '-1'
      timeout: 0                   ; 'timeout' must be a time such as
      deadline: 25:00              ; 'deadline' must be a time after the start
      deadline: 06:00 Mars/Olympus ; not '06:00 Mars/Olympus'
      """)
  void aFaultIsNamedWithItsLine(String line, String message) {
    assertThatThrownBy(() -> read(line))
        .isInstanceOf(BatchException.class)
        .hasMessageContaining("night.yaml:6: ")
        .hasMessageContaining(message);
  }

  @Test
  void aRunIsKnownByAllThatFilledItIn() throws Exception {
    Batch batch = read("deadline: 6:30 Asia/Tokyo");
    Instant start = Instant.parse("2026-01-01T20:00:00Z");

    assertThat(batch.parameters())
        .containsEntry("today", "2024-03-01")
        .containsEntry("day", "2024-02-29")
        .containsEntry("date", "2026-01-01");
    assertThat(batch.jobs().get(0).bounds().deadlines())
        .extracting(deadline -> deadline.after(start))
        .containsExactly(start.plusSeconds(90 * 60), start.plusSeconds(2 * 3600));
  }

  private Batch read(String line) throws IOException, BatchException {
    new JarOutputStream(Files.newOutputStream(folder.resolve("a.jar")), new Manifest()).close();
    return BatchReader.read(
        Files.writeString(
            folder.resolve("night.yaml"),
            "params: {day: ${yesterday}, date: overridden}\ndeadline: 2h\njobs:\n- name: a\n  jar: a.jar\n  "
                + line),
        new Parameters(
            Map.of("date", "2026-01-01", "compact", "20260331", "odd", "$(id) ${date}"), TODAY));
  }
}
