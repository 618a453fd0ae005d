package io.mrshare.hive.host;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import java.io.BufferedReader;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.apache.hadoop.hive.cli.CliDriver;
import org.apache.hadoop.hive.ql.processors.CommandProcessorResponse;
import org.apache.hive.common.util.HiveStringUtils;
import org.junit.jupiter.api.Test;

class StatementTest {
  private static final List<String> PIECES =
      List.of(
          ";",
          ";",
          ";",
          "\n",
          "\n",
          "\r\n",
          "\r",
          " ",
          "\t",
          "\f",
          "\0",
          "\u2003",
          "\u2028",
          "--",
          "-",
          "#",
          "/*",
          "*/",
          "/*+",
          "'",
          "\"",
          "`",
          "\\",
          "\\;",
          "!",
          "SET a=",
          "dfs -rm /a/*/",
          "SELECT 1",
          "é");

  /** Hive's shell, which notes each statement that it would act on. */
  private static final class RecordingCli extends CliDriver {
    final List<String> statements = new ArrayList<>();

    @Override
    public CommandProcessorResponse processCmd(String text) {
      if (!HiveStringUtils.removeComments(text).isBlank()) {
        statements.add(text);
      }
      return new CommandProcessorResponse();
    }
  }

  @Test
  void randomScriptsAreSplitAsHivesShellSplitsThem() throws Exception {
    Random random = new Random(1);
    RecordingCli hive = new RecordingCli();
    int compared = 0;
    for (int round = 0; round < 20_000; round++) {
      String script =
          random
              .ints(random.nextInt(40), 0, PIECES.size())
              .mapToObj(PIECES::get)
              .collect(Collectors.joining());
      hive.statements.clear();
      hive.processReader(new BufferedReader(new StringReader(script)));

      assertThat(Statement.split(script).stream().map(Statement::text).toList())
          .as("%s", script)
          .isEqualTo(hive.statements);
      compared += hive.statements.size();
    }
    assertThat(compared).isGreaterThan(20_000);
  }

  @Test
  void aGlobIsNoCommentAndAStatementKnowsItsLine() {
    assertThat(
            Statement.split(
                """
                -- it's the clean-up; nothing else
                dfs -rm -r /logs/*/*/*/_tmp;; -- gone

                  -- next
                SET zone=north -- or south
                ; SELECT ';' /* kept */
                """))
        .extracting(Statement::number, Statement::line, Statement::withoutComments)
        .containsExactly(
            tuple(1, 2, "dfs -rm -r /logs/*/*/*/_tmp"),
            tuple(2, 5, "SET zone=north"),
            tuple(3, 6, "SELECT ';' /* kept */"));
  }
}
