package io.mrshare.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The scripts of the Hive workloads. */
final class HiveQueries {
  private static final String REVENUE = "sum(l_extendedprice * (1 - l_discount))";

  /** What each report is by, what it shows, and of which rows. */
  private static final List<List<String>> REPORTS =
      List.of(
          List.of(
              "l_returnflag, l_linestatus",
              "sum(l_quantity), " + REVENUE + ", count(*)",
              "l_shipdate <= DATE '1998-09-02'"),
          List.of(
              "l_shipmode",
              REVENUE,
              "l_shipdate >= DATE '1994-01-01' AND l_shipdate < DATE '1995-01-01'"),
          List.of("l_shipmode", "count(*)", "l_receiptdate > l_commitdate"),
          List.of("year(l_shipdate)", REVENUE, "l_returnflag = 'R'"),
          List.of("l_discount", "sum(l_extendedprice * l_discount)", "l_quantity < 24"),
          List.of("l_tax", "sum(l_extendedprice * l_tax), count(*)", "l_linestatus = 'F'"),
          List.of(
              "l_shipinstruct",
              "avg(l_quantity), max(l_extendedprice)",
              "l_shipmode IN ('AIR', 'REG AIR')"),
          List.of("l_linenumber", "count(*), sum(l_quantity)", "l_discount > 0.05"),
          List.of(
              "l_suppkey",
              REVENUE,
              "l_shipdate >= DATE '1996-01-01' AND l_shipdate < DATE '1996-04-01'"),
          List.of("l_shipdate", "count(*)", "l_shipmode = 'MAIL'"),
          List.of(
              "l_quantity", "min(l_extendedprice), max(l_extendedprice)", "l_returnflag <> 'N'"),
          List.of("l_returnflag", "count(*)", "l_comment LIKE '%special%'"),
          List.of(
              "month(l_receiptdate)", "sum(l_quantity)", "l_shipinstruct = 'DELIVER IN PERSON'"),
          List.of(
              "l_shipmode, l_returnflag",
              "sum(datediff(l_receiptdate, l_shipdate)), count(*)",
              "l_shipdate >= DATE '1997-01-01'"),
          List.of("l_partkey", "sum(l_quantity)", "l_partkey <= 2000"),
          List.of(
              "l_linestatus",
              "count(*), min(l_orderkey), max(l_orderkey)",
              "l_extendedprice > 90000"));

  private HiveQueries() {}

  /** By name. Every report has its rows in order, which on MapReduce takes a second job. */
  static Map<String, String> reports() {
    Map<String, String> scripts = new LinkedHashMap<>();
    for (List<String> report : REPORTS) {
      String order = report.get(0).contains(",") ? "1, 2" : "1";
      scripts.put(
          "r" + (scripts.size() + 1),
          "SELECT %1$s, %2$s FROM lineitem WHERE %3$s GROUP BY %1$s ORDER BY %4$s"
              .formatted(report.get(0), report.get(1), report.get(2), order));
    }
    return scripts;
  }

  /** Those of the example batch. */
  static Map<String, String> tpch() throws IOException {
    Map<String, String> scripts = new LinkedHashMap<>();
    for (int query = 1; query <= 22; query++) {
      Path own = Checkout.ROOT.resolve("examples/tpch/q" + query + ".sql");
      scripts.put(
          "q" + query,
          Files.readString(
              Files.exists(own)
                  ? own
                  : Checkout.ROOT.resolve("examples/target/tpch/q" + query + ".sql")));
    }
    return scripts;
  }
}
