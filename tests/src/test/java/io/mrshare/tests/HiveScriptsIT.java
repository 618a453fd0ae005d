package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Scripts run as with {@code hive -f}, and concurrent ones end as they would in turn. */
class HiveScriptsIT extends Differential {
  private static final int NUMBERS = 30_000;

  @Test
  void scriptsRunAsInHivesShellAndDisturbNoOther() throws Exception {
    batch.setting("mrshare.planner", "greedy");
    HiveScripts scripts = new HiveScripts(folder, batch);
    scripts.add(folder.resolve("tree").toString());
    String[] writers = HiveWriters.names(3);
    HiveWriters.add(batch, table("sales", HiveWriters.SALES), writers);
    List<String> readers = List.of("left", "right");
    for (String name : readers) {
      batch.hive(
          name,
          "CREATE TEMPORARY EXTERNAL TABLE own (id int) LOCATION '%s'; %s"
              .formatted(
                  table(name, "1234\n".repeat(NUMBERS)),
                  "SELECT INPUT__FILE__NAME, BLOCK__OFFSET__INSIDE__FILE FROM own;".repeat(3)));
    }

    RunReport report = batch.run(1);

    scripts.check(report);
    HiveWriters.check(report, writers);
    for (String name : readers) {
      String file = "file:" + folder.resolve(name + "/rows");
      assertThat(report.stdout(name).lines().toList())
          .isEqualTo(
              IntStream.range(0, 3 * NUMBERS)
                  .mapToObj(row -> file + "\t" + row % NUMBERS * 5)
                  .toList());
    }
  }

  @Test
  @Tag("full")
  void hivesOwnShellPrintsTheSame() throws Exception {
    Path script =
        Files.write(
            folder.resolve("shell.sql"),
            new HiveScripts(folder, batch).shellScript(folder.resolve("tree").toString()));
    Path noLog = Files.writeString(folder.resolve("log4j2.properties"), "rootLogger.level=off");
    List<String> command =
        Product.yarnJar(
            HiveBatch.sessionSite(
                    folder,
                    Map.of("hive.async.log.enabled", "false", "hive.log4j.file", noLog.toString()))
                + File.pathSeparator
                + Product.CHECKOUT.resolve("hive-hook/target/hive-cli")
                + "/*",
            Product.JOBS,
            List.of("org.apache.hadoop.hive.cli.CliDriver", "-f", script.toString()));
    command.addAll(1, HiveBatch.OPENS);

    try (Command hive = new Command(command, folder, Map.of(), folder.resolve("hive"))) {
      assertThat(HiveScripts.withoutDeletions(hive.expect(0).out())).isEqualTo(HiveScripts.ROWS);
    }
  }

  @Test
  @Tag("full")
  void updatesAndRebuildsTakeTurnsAndExplainChangesNothing() throws Exception {
    batch.setting("mrshare.planner", "greedy");
    batch.hive(
        "set-up",
        HiveWriters.CREATE.formatted(table("sales", HiveWriters.SALES))
            + "CREATE TABLE counter (n int); LOAD DATA LOCAL INPATH '%s' INTO TABLE counter;"
                .formatted(table("zero", "0\n"))
            + "CREATE VIEW latest AS SELECT n FROM counter");
    Path rebuild =
        Files.writeString(
            folder.resolve("rebuild.sql"),
            """
            DROP TABLE IF EXISTS ${table}; CREATE TABLE ${table} (who string);
            LOAD DATA LOCAL INPATH '${hiveconf:rows}' INTO TABLE ${table}; SELECT * FROM ${table}""");
    TestBatch.Entry result = batch.hive("result", "SELECT * FROM counter");
    for (String name : List.of("a", "b")) {
      batch
          .hive("adds-" + name, "INSERT OVERWRITE TABLE counter SELECT n + 1 FROM latest")
          .after("set-up");
      result.after("adds-" + name);
      batch
          .hive("rebuilds-" + name, "SET hivevar:table=scratch; source " + rebuild)
          .conf("rows", table(name, name + "\n"))
          .after("set-up");
    }
    batch
        .hive(
            "ignores",
            "SET hive.cli.errors.ignore=true; SELECT count(*) FROM shop.sales WHERE assert_true(id < 3) IS NULL; SELECT 2")
        .after("set-up");
    batch
        .hive("sleeps", "SET hive.cli.errors.ignore=true; !sleep 3600; !touch woke")
        .with("timeout", "1s")
        .after("result");

    RunReport report = batch.run(1);

    assertThat(report.stdout("result")).isEqualTo("2\n");
    assertThat(report.stderr("adds-a") + report.stderr("adds-b"))
        .contains("waits for another script, which is using default.counter");
    assertThat(report.stdout("rebuilds-a")).isEqualTo("a\n");
    assertThat(report.stdout("rebuilds-b")).isEqualTo("b\n");
    assertThat(report.member("ignores#1").get("state").asText()).isEqualTo("FAILED");
    assertThat(report.state("ignores")).isEqualTo("SUCCEEDED");
    assertThat(report.stdout("ignores")).isEqualTo("2\n");
    assertThat(report.job("sleeps").get("reason").asText()).contains("timeout");

    batch.clear();
    batch.hive("touches", "SET hive.cli.errors.ignore=true;\n!touch woke;\n!touch woke");
    batch.hive(
        "sources", "SET hive.cli.errors.ignore=true; SET hivevar:table=scratch; source " + rebuild);
    Map<String, String> before = Outputs.files(batch.home().resolve("hive/local/warehouse"));

    assertThat(batch.finish("explain", 0))
        .contains(
            "touches.sql:2: statement 2 would change something",
            "rebuild.sql:1: statement 1 would change something");
    assertThat(batch.merged.resolve("woke")).doesNotExist();
    assertThat(Outputs.files(batch.home().resolve("hive/local/warehouse"))).isEqualTo(before);
  }

  private String table(String name, String rows) throws IOException {
    Path table = Files.createDirectory(folder.resolve(name));
    Files.writeString(table.resolve("rows"), rows);
    return table.toString();
  }
}
