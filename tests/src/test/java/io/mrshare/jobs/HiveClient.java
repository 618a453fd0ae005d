package io.mrshare.jobs;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.ql.Driver;
import org.apache.hadoop.hive.ql.processors.CommandProcessorException;
import org.apache.hadoop.hive.ql.session.SessionState;

/**
 * A program with a Hive session of its own, that knows of MRShare only the hook's name. Its
 * arguments are statements.
 */
public final class HiveClient {
  private HiveClient() {}

  public static void main(String[] statements) throws IOException {
    HiveConf conf = new HiveConf();
    conf.set("hive.exec.pre.hooks", "io.mrshare.hive.ShareHook");
    SessionState session = SessionState.start(conf);
    for (String statement : statements) {
      if (statement.startsWith("SET ")) {
        conf.set(
            statement.substring(4, statement.indexOf('=')),
            statement.substring(statement.indexOf('=') + 1));
        continue;
      }
      if (statement.startsWith("ADD JAR ")) {
        session.add_resource(SessionState.ResourceType.JAR, statement.substring(8));
        continue;
      }
      Driver driver = new Driver(new HiveConf(conf));
      if (statement.contains("'hang'")) {
        new Thread(() -> cancel(driver, session, new File(conf.get("marker")))).start();
      }
      try {
        driver.run(statement);
        List<Object> rows = new ArrayList<>();
        driver.getResults(rows);
        rows.forEach(row -> System.out.println("row " + row));
        driver.close();
      } catch (CommandProcessorException e) {
        System.out.println("ended: " + e.getMessage());
      }
    }
    session.close();
    System.exit(0);
  }

  /** As HiveServer2 does it, once the query's task has made the file. */
  private static void cancel(Driver driver, SessionState session, File marker) {
    while (!marker.exists()) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
    }
    SessionState.setCurrentSessionState(session);
    driver.close();
  }
}
