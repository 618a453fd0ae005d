package io.mrshare.hive.client;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hive.common.StatsSetupConst;
import org.apache.hadoop.hive.ql.hooks.Entity;
import org.apache.hadoop.hive.ql.hooks.ReadEntity;

/**
 * The metastore's figures for what a query reads of a table. The hook sees them and a plan does
 * not, so they travel as settings. Zero is unknown.
 */
public record Statistics(long rows, long decodedBytes, long storedBytes) {
  private static final String KEY = "mrshare.statistics.";

  public static void note(Configuration conf, Set<ReadEntity> inputs) {
    Map<String, List<Map<String, String>>> read = new HashMap<>();
    for (ReadEntity input : inputs) {
      boolean partition = input.getType() == Entity.Type.PARTITION;
      if (partition
          || (input.getType() == Entity.Type.TABLE && !input.getTable().isPartitioned())) {
        read.computeIfAbsent(input.getTable().getFullyQualifiedName(), name -> new ArrayList<>())
            .add(requireNonNullElse(input.getParameters(), Map.of()));
      }
    }
    read.forEach(
        (table, parts) ->
            conf.setStrings(
                KEY + table,
                Stream.of(
                        StatsSetupConst.ROW_COUNT,
                        StatsSetupConst.RAW_DATA_SIZE,
                        StatsSetupConst.TOTAL_SIZE)
                    .map(name -> String.valueOf(sum(parts, name)))
                    .toArray(String[]::new)));
  }

  static Statistics of(Configuration conf, String table) {
    long[] figures =
        Arrays.stream(conf.getStrings(KEY + table, "0", "0", "0"))
            .mapToLong(Long::parseLong)
            .toArray();
    return new Statistics(figures[0], figures[1], figures[2]);
  }

  private static long sum(List<Map<String, String>> parts, String name) {
    LongSummaryStatistics figures =
        parts.stream()
            .mapToLong(part -> org.apache.commons.lang3.math.NumberUtils.toLong(part.get(name), -1))
            .summaryStatistics();
    return figures.getMin() < 0 ? 0 : figures.getSum();
  }
}
