package io.mrshare.tests;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Scripts that use the commands of Hive's shell, with what {@code hive -f} prints for them. */
final class HiveScripts {
  static final String ROWS =
      """
      3\tnorth
      kept
      a;b
      from the file north
      said;twice $HOME
      \uFFFD
      Query returned non-zero code: 1, cause: null
      n\ttext
      1\ta\\nb
      own
      last
      """;

  private final Path folder;
  private final TestBatch batch;

  HiveScripts(Path folder, TestBatch batch) {
    this.folder = folder;
    this.batch = batch;
  }

  /** Every kind of statement. It is in Latin-1, with Windows' line ends. */
  byte[] shellScript(String tree) throws IOException {
    Path sourced =
        Files.writeString(folder.resolve("sourced.sql"), "SELECT 'from the file ${zone}'");
    Path quits = Files.writeString(folder.resolve("quits.sql"), "SELECT 'last'; QUIT; SELECT 0");
    return """
        -- it's für the night; twice
        SET hivevar:day=3
        -- was 2
        ;
        SET hivevar:zone=north\t-- or south
        ;
        SELECT ${day}, '${zone}';
        dfs -mkdir -p TREE/x/y/z;
        dfs -touchz TREE/x/y/z/kept TREE/x/y/z/_tmp;
        dfs -rm -r -f TREE/*/*/*/_tmp;
        dfs -stat %n TREE/*/*/*/*;
        SELECT /* a comment */ 'a;b';
        source SOURCED;
        !echo said\\;twice $HOME;
        SELECT 'é';
        SET hive.cli.errors.ignore=true;
        SELECT * FROM absent;
        dfs -cat TREE/absent;
        !false;
        source absent.sql;
        exit 0;
        SET hive.cli.print.header=true;
        SET hive.cli.print.escape.crlf=true;
        SELECT 1 AS n, 'a\\nb' AS text;
        SET hive.cli.print.header=false;
        SET system:owner=own;
        SELECT '${system:owner}';
        source QUITS;
        SELECT 'never';
        """
        .replace("TREE", tree)
        .replace("SOURCED", sourced.toString())
        .replace("QUITS", quits.toString())
        .replace("\n", "\r\n")
        .getBytes(ISO_8859_1);
  }

  void add(String tree) throws IOException {
    Files.write(batch.hive("shell", "").jar, shellScript(tree));
    Files.write(batch.hive("later", "").after("shell").jar, "SET system:owner".getBytes(UTF_16));
    batch.hive("status", "SELECT 1;\nexit 3;\nSELECT 2");
    batch.hive("no-file", "dfs -cat " + tree + "/absent");
    batch.hive("no-status", "!false");
    batch.hive("loop", "source " + folder.resolve("loop.sql"));
  }

  void check(RunReport report) {
    assertThat(report.state("shell")).as(report.job("shell").toString()).isEqualTo("SUCCEEDED");
    assertThat(withoutDeletions(report.stdout("shell"))).isEqualTo(ROWS);
    assertThat(report.stderr("shell"))
        .contains("shell.sql:15: statement 11 has bytes that are not");
    assertThat(report.stdout("later")).startsWith("owner is undefined as a system property");
    assertThat(report.stdout("status")).isEqualTo("1\n");
    for (List<String> failure :
        List.of(
            List.of("status", "status.sql:2: statement 2: 'exit 3' is an error in Hive"),
            List.of("later", "Hive returned code 1"),
            List.of("no-file", "absent': No such file or directory"),
            List.of("no-status", "'false' exited with status 1"),
            List.of("loop", "does a file source itself?"))) {
      assertThat(report.state(failure.get(0))).isEqualTo("FAILED");
      assertThat(report.job(failure.get(0)).get("reason").asText()).contains(failure.get(1));
    }
  }

  /** The line for the one file that is removed holds its path. */
  static String withoutDeletions(String rows) {
    assertThat(rows).containsOnlyOnce("Deleted ");
    return rows.replaceFirst("Deleted \\S+/x/y/z/_tmp\n", "");
  }
}
