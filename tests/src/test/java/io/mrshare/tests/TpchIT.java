package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The TPC-H example, against the results that come with the generator. */
@Tag("full")
class TpchIT extends Differential {
  /** The places that Hive keeps when it divides long decimals. */
  private static final int QUOTIENT_SCALE = 6;

  @Test
  void allQueriesGiveTheKnownResultsAndShareLineitem() throws Exception {
    batch.param("scale", 0.01);
    batch.param("data", folder.resolve("data"));
    try (Command run = batch.start("run", Product.CHECKOUT.resolve("examples/tpch.yaml"))) {
      run.expect(0);
    }
    RunReport report = batch.report();

    for (int query = 1; query <= 22; query++) {
      List<String> expected =
          Files.readAllLines(Product.CHECKOUT.resolve("examples/target/tpch/q" + query + ".result"))
              .stream()
              .filter(line -> !line.startsWith("--"))
              .toList();
      List<String> actual = report.stdout("q" + query).lines().toList();
      assertThat(actual).as("q%d", query).hasSameSizeAs(expected);
      for (int row = 0; row < expected.size(); row++) {
        assertSameRow(
            actual.get(row).split("\t"),
            expected.get(row).split("\\|"),
            "q" + query + ", row " + row);
      }
    }
    assertThat(report.all("groups"))
        .allMatch(group -> group.get("state").asText().equals("SUCCEEDED"));
    assertThat(report.assertMerged("q1", "q6", "q15").get("reason").asText())
        .contains("sharing", "default.lineitem");
  }

  /** The known results round their averages. */
  private static void assertSameRow(String[] actual, String[] expected, String place) {
    assertThat(actual).as(place).hasSameSizeAs(expected);
    for (int column = 0; column < expected.length; column++) {
      if (expected[column].matches("-?\\d+(\\.\\d+)?")) {
        BigDecimal known = new BigDecimal(expected[column]);
        BigDecimal found = new BigDecimal(actual[column]);
        int scale =
            found.scale() == QUOTIENT_SCALE
                ? Math.min(QUOTIENT_SCALE, known.scale())
                : known.scale();
        assertThat(found.setScale(scale, RoundingMode.HALF_UP))
            .as(place)
            .isEqualTo(known.setScale(scale, RoundingMode.HALF_UP));
      } else {
        assertThat(actual[column])
            .as(place)
            .isEqualTo(expected[column].equals("null") ? "NULL" : expected[column]);
      }
    }
  }
}
