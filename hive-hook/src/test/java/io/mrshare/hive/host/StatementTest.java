package io.mrshare.hive.host;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class StatementTest {
  @Test
  void onlyABareSemicolonEndsAStatement() {
    assertThat(
            Statement.split(
                """
        -- it's a comment; with a quote
        SELECT ';', "a\\";", `b;` /* ; */ FROM t;;

        /* two
           lines */ SELECT /*+ MAPJOIN(t) */ '--', 1 -- why;
        FROM t
        """))
        .containsExactly(
            new Statement(1, 2, "SELECT ';', \"a\\\";\", `b;`   FROM t"),
            new Statement(2, 5, "SELECT /*+ MAPJOIN(t) */ '--', 1  \nFROM t"));
  }

  @Test
  void aSettingIsNotSql() {
    assertThat(
            Statement.split(
                "SET opts=--add-opens=a/*;\nset who=O'Neil;\nSET b=x\\;y;\ndfs -ls /a/*;SELECT 1 /* c */"))
        .extracting(Statement::text)
        .containsExactly(
            "SET opts=--add-opens=a/*", "set who=O'Neil", "SET b=x;y", "dfs -ls /a/*", "SELECT 1");
  }

  @Test
  void anOpenQuoteIsLeftForHiveToReport() {
    assertThat(Statement.split("SELECT 'a; SELECT 2\\"))
        .extracting(Statement::text)
        .containsExactly("SELECT 'a; SELECT 2\\");
  }
}
