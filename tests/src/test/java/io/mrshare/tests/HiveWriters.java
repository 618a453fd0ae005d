package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;

/** Scripts that write to the same tables at once, and what they leave when they run in turn. */
final class HiveWriters {
  static final String CREATE =
      """
      CREATE DATABASE IF NOT EXISTS shop;
      CREATE EXTERNAL TABLE IF NOT EXISTS shop.sales (id int) LOCATION '%s';
      CREATE TABLE IF NOT EXISTS shop.totals (who string, n bigint) PARTITIONED BY (part string);
      ALTER TABLE shop.totals ADD IF NOT EXISTS PARTITION (part='added');
      """;

  static final String APPEND =
      """
      INSERT INTO shop.totals PARTITION (part='new') SELECT '${hiveconf:who}', count(id) FROM shop.sales;
      SET hive.exec.dynamic.partition.mode=nonstrict;
      INSERT INTO shop.totals PARTITION (part) SELECT '${hiveconf:who}', count(id), 'max' || max(id) FROM shop.sales;
      """;

  static final String READ =
      """
      SELECT * FROM shop.totals;
      DESCRIBE FORMATTED shop.totals PARTITION (part='new');
      DESCRIBE FORMATTED shop.totals PARTITION (part='max5');
      """;

  /** The rows of the table that they scan. */
  static final String SALES = "1\n2\n3\n4\n5\n";

  private HiveWriters() {}

  static String[] names(int count) {
    return IntStream.range(0, count).mapToObj(number -> "writer-" + number).toArray(String[]::new);
  }

  static void add(TestBatch batch, String sales, String... names) throws IOException {
    TestBatch.Entry totals = batch.hive("totals", READ);
    for (String name : names) {
      batch.hive(name, CREATE.formatted(sales) + APPEND).conf("who", name);
      totals.after(name);
    }
  }

  static void check(RunReport report, String... names) {
    for (String name : names) {
      assertThat(report.state(name)).as(report.job(name).toString()).isEqualTo("SUCCEEDED");
    }
    assertTotals(report.stdout("totals"), names);
    report.assertMerged(names);
    assertThat(RunReport.members(report.groupOf(names[0] + "#2"))).hasSameSizeAs(names);
  }

  static void assertTotals(String printed, String... names) {
    assertThat(printed.lines().filter(line -> line.startsWith("writer-")))
        .containsExactlyInAnyOrderElementsOf(
            List.of(names).stream()
                .flatMap(name -> List.of(name + "\t5\tnew", name + "\t5\tmax5").stream())
                .toList());
    for (String statistic : List.of("numRows", "numFiles")) {
      assertThat(statistics(printed, statistic))
          .as(statistic)
          .containsExactly(names.length, names.length);
    }
  }

  static List<Integer> statistics(String described, String name) {
    return described
        .lines()
        .map(String::strip)
        .filter(line -> line.matches(name + "\\s+\\d+"))
        .map(line -> Integer.valueOf(line.substring(name.length()).strip()))
        .toList();
  }
}
