package io.mrshare.hive.lock;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.ql.session.SessionState;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StatementLocksTest {
  private static final SessionState SESSION = new SessionState(new HiveConf());

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          SELECT x.* FROM `A` x JOIN Db.b WHERE k IN (SELECT k FROM c) | READ a, READ c, READ db.b
          INSERT INTO a VALUES (1)                                     | WRITE a
          INSERT INTO a SELECT * FROM a                                | READ a, WRITE a
          INSERT OVERWRITE TABLE a PARTITION (p=1) SELECT 1            | STAGE_IN_PARTITION a, WRITE a
          INSERT OVERWRITE TABLE a PARTITION (p=1, q) SELECT 1, 2      | REPLACE_PARTITIONS a, WRITE a
          FROM c INSERT INTO a SELECT 1 INSERT INTO b SELECT 2         | READ c, WRITE a, WRITE b
          CREATE TABLE IF NOT EXISTS a LIKE b                          | DEFINE a
          CREATE TABLE a AS SELECT * FROM b                            | EXCLUSIVE a, READ b
          CREATE TEMPORARY TABLE a AS SELECT * FROM b                  | READ b
          CREATE OR REPLACE VIEW a AS SELECT * FROM b                  | DEFINE a
          ALTER TABLE a ADD IF NOT EXISTS PARTITION (p=1)              | DEFINE a
          MSCK REPAIR TABLE a                                          | DEFINE a
          ANALYZE TABLE a COMPUTE STATISTICS                           | DEFINE a, READ a
          ALTER TABLE a DROP PARTITION (p=1)                           | EXCLUSIVE a
          ALTER TABLE a RENAME TO db.b                                 | EXCLUSIVE a, EXCLUSIVE db.b
          TRUNCATE TABLE a                                             | EXCLUSIVE a
          DROP TABLE IF EXISTS a                                       | EXCLUSIVE a
          LOAD DATA INPATH '/in' INTO TABLE a                          | EXCLUSIVE a, WRITE a
          EXPORT TABLE a TO '/out'                                     | READ a
          CREATE DATABASE IF NOT EXISTS db                             | DEFINE the database db
          DROP DATABASE db CASCADE                                     | EXCLUSIVE the database db
          ALTER DATABASE db SET DBPROPERTIES ('k'='v')                 | EXCLUSIVE the database db
          EXPLAIN INSERT INTO a VALUES (1)                             | ~~
          DESCRIBE FORMATTED a                                         | ~~
          SHOW PARTITIONS a                                            | ~~
          USE db                                                       | ~~
          DROP THE TABLE a                                             | ~~
          """)
  void aStatementLocksWhatItNames(String sql, String locks) {
    assertThat(describe(StatementLocks.ofText(sql, SESSION))).isEqualTo(locks);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          DROP TABLE IF EXISTS a; CREATE TABLE a (n int)                          | a
          USE db; TRUNCATE TABLE a; INSERT INTO a VALUES (1)                      | db.a
          INSERT OVERWRITE TABLE a SELECT 1; SELECT * FROM a                      | a
          INSERT INTO b SELECT * FROM a; INSERT OVERWRITE TABLE a SELECT 1        | a
          LOAD DATA INPATH '/in' OVERWRITE INTO TABLE a; SELECT * FROM a          | a
          ALTER TABLE a RENAME TO old; ALTER TABLE b RENAME TO a                  | a
          ALTER TABLE a DROP PARTITION (q="x", p=1); INSERT INTO a VALUES (1)     | a/p=1/q=x
          INSERT OVERWRITE TABLE a PARTITION (p='1') SELECT 1; SELECT * FROM a    | a/p=1
          DROP DATABASE db CASCADE; CREATE DATABASE db                            | the database db
          CREATE TABLE IF NOT EXISTS a (n int); INSERT OVERWRITE TABLE a SELECT 1 | ~~
          INSERT INTO a VALUES (1); SELECT * FROM a; INSERT INTO a VALUES (2)     | ~~
          DROP TABLE a; CREATE TEMPORARY TABLE a (n int); SELECT * FROM a         | ~~
          """)
  void aScriptKeepsOthersOutOfWhatItRebuilds(String script, String rebuilt) {
    ScriptLocks locks = new ScriptLocks(SESSION);
    Arrays.stream(script.split(";")).forEach(locks::add);

    Set<TableLock> exclusive =
        locks.locks().stream()
            .filter(lock -> lock.mode() == LockMode.SCRIPT_EXCLUSIVE)
            .collect(Collectors.toSet());
    assertThat(describe(exclusive).replace("SCRIPT_EXCLUSIVE ", "")).isEqualTo(rebuilt);
  }

  private static String describe(Set<TableLock> locks) {
    return locks.stream()
        .map(lock -> lock.mode() + " " + lock.name().replace("default.", ""))
        .sorted()
        .collect(Collectors.joining(", "));
  }
}
