package io.mrshare.benchmarks.jobs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.ql.DriverFactory;
import org.apache.hadoop.hive.ql.IDriver;
import org.apache.hadoop.hive.ql.metadata.Hive;
import org.apache.hadoop.hive.ql.metadata.HiveException;
import org.apache.hadoop.hive.ql.processors.CommandProcessorException;
import org.apache.hadoop.hive.ql.session.SessionState;
import org.slf4j.LoggerFactory;

/**
 * Runs scripts on Hive as it is, and writes each one's rows beside it. On MapReduce all run at
 * once, as sessions of one JVM. On Tez they run in turn in one session, after a first script has
 * warmed it.
 */
public final class StockHive {
  /** This class can be loaded only where Hive is. */
  public static final String NAME = "io.mrshare.benchmarks.jobs.StockHive";

  /** The files that appear when a Tez session is warm, and when it has run every script. */
  public static final String WARM = "warm";

  public static final String DONE = "done";

  private StockHive() {}

  /** The arguments are the engine and the scripts. */
  public static void main(String[] args) throws Exception {
    List<Path> scripts = Stream.of(args).skip(1).map(Path::of).toList();
    try {
      if (args[0].equals("tez")) {
        SessionState session = start("tez");
        run(scripts.get(0));
        Files.createFile(Path.of(WARM));
        for (Path script : scripts.subList(1, scripts.size())) {
          run(script);
        }
        Files.createFile(Path.of(DONE));
        session.close();
      } else {
        runAtOnce(scripts);
      }
    } catch (Exception | LinkageError e) {
      LoggerFactory.getLogger(StockHive.class).error("A script failed", e);
      System.exit(1);
    }
    System.exit(0);
  }

  private static void runAtOnce(List<Path> scripts)
      throws HiveException, InterruptedException, ExecutionException {
    Hive.get(new HiveConf()).getAllDatabases();
    for (Future<Path> session :
        Executors.newCachedThreadPool()
            .invokeAll(
                scripts.stream()
                    .<Callable<Path>>map(
                        script ->
                            () -> {
                              SessionState state = start("mr");
                              run(script);
                              state.close();
                              return script;
                            })
                    .toList())) {
      session.get();
    }
  }

  private static SessionState start(String engine) {
    HiveConf conf = new HiveConf();
    conf.setVar(HiveConf.ConfVars.HIVE_EXECUTION_ENGINE, engine);
    SessionState session = new SessionState(conf);
    // Sessions that run at once must keep their plans apart.
    session.setIsHiveServerQuery(engine.equals("mr"));
    return SessionState.start(session);
  }

  private static void run(Path script) throws IOException, CommandProcessorException {
    List<Object> rows = new ArrayList<>();
    for (String statement : Files.readString(script).replaceAll("(?m)^--.*", "").split(";", -1)) {
      if (!statement.isBlank()) {
        IDriver driver = DriverFactory.newDriver(SessionState.get().getConf());
        driver.run(statement);
        for (List<Object> some = new ArrayList<>(); driver.getResults(some); some.clear()) {
          rows.addAll(some);
        }
        driver.close();
      }
    }
    Files.write(
        script.resolveSibling(script.getFileName().toString().replace(".sql", ".out")),
        rows.stream().map(String::valueOf).toList());
  }
}
