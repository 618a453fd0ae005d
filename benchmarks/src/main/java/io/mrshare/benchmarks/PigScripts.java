package io.mrshare.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Eight reports on one day of a web server's log. */
final class PigScripts {
  private static final String LOAD =
      """
      hits = LOAD '$in' USING PigStorage(' ') AS (time:long, client:chararray, verb:chararray,
        page:chararray, status:chararray, size:chararray, agent:chararray, session:chararray);
      """;

  private static final Map<String, String> REPORTS =
      new TreeMap<>(
          Map.of(
              "statuses",
              "result = FOREACH (GROUP hits BY status) GENERATE group, COUNT(hits);",
              "hours",
              "result = FOREACH (GROUP hits BY time / 3600000) GENERATE group, COUNT(hits);",
              "last-visits",
              "result = FOREACH (GROUP hits BY client) GENERATE group, MAX(hits.time);",
              "traffic",
              """
              sizes = FOREACH hits GENERATE agent, (long) SUBSTRING(size, 6, 12) AS bytes;
              result = FOREACH (GROUP sizes BY agent) GENERATE group, SUM(sizes.bytes);
              """,
              "errors",
              "result = FILTER hits BY status == 'status=500';",
              "failed-clients",
              """
              failed = FILTER hits BY status != 'status=200';
              clients = FOREACH failed GENERATE client;
              result = DISTINCT clients;
              """,
              "popular-pages",
              """
              counts = FOREACH (GROUP hits BY page) GENERATE group AS page, COUNT(hits) AS n;
              result = ORDER counts BY n DESC, page;
              """,
              "failed-twice",
              """
              a = FOREACH (FILTER hits BY status == 'status=502') GENERATE client;
              b = FOREACH (FILTER hits BY status == 'status=503') GENERATE client;
              result = JOIN a BY client, b BY client;
              """));

  private PigScripts() {}

  static Workload workload(String name) throws IOException, InterruptedException {
    Path input = Data.plainLog(1);
    Path folder = Files.createDirectories(Checkout.WORK.resolve("pig"));
    List<Workload.Entry> jobs = new ArrayList<>();
    for (Map.Entry<String, String> report : REPORTS.entrySet()) {
      Path script =
          Files.writeString(
              folder.resolve(report.getKey() + ".pig"),
              LOAD + report.getValue() + "\nSTORE result INTO '$out';\n");
      jobs.add(
          new Workload.Entry(
              report.getKey(),
              Checkout.PIG.resolve("pig-0.17.0.jar"),
              List.of("-param", "in=" + input, "-param", "out=OUT", script.toString())));
    }
    return new Workload(name, List.of(input), jobs, List.of());
  }
}
