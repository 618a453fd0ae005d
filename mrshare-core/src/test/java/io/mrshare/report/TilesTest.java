package io.mrshare.report;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TilesTest {
  @Test
  void aServicesOnlyGroupIsInTheSingular() {
    Report.Totals totals = new Report.Totals(2, 0, 0, 1, 2, 100, 100);
    Report.Service service =
        new Report.Service(
            "default", "app", 1, "today", false, 20, null, null, 0, 0, totals, false);

    assertThat(Tiles.of(service).toString()).contains("2 jobs", "1 group so far");
  }
}
