package io.mrshare.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTest {
  @Test
  void theManualListsEverySettingAndNoOther() throws IOException {
    String page = Files.readString(Paths.get("../docs/settings.md"));

    assertThat(
            Pattern.compile("(?m)^\\| `(mrshare\\.[^`]+)`")
                .matcher(page)
                .results()
                .map(row -> row.group(1)))
        .containsExactlyInAnyOrderElementsOf(Settings.keys());
  }

  @ParameterizedTest
  @CsvSource({
    "mrshare.round.wait, soon",
    "mrshare.round.wait, -1s",
    "mrshare.drivers.max, 0",
    "mrshare.service.hold, 01:00",
    "mrshare.service.hold, 25:00 UTC",
    "mrshare.service.hold, 01:00 Mars/Olympus",
    "mrshare.service.name, ../other",
    "mrshare.start.latest, 1:5 UTC",
    "mrshare.reduce.task.bytes, ''",
    "mrshare.reduce.task.bytes, 99999999e",
    "mrshare.map.output.ratio, NaN"
  })
  void aBadValueIsNamed(String key, String value) {
    assertThatThrownBy(() -> Settings.check(key, value))
        .hasMessageStartingWith(key + " must be ")
        .hasMessageEndingWith("not '" + value + "'");
  }
}
