package io.mrshare.hive.host;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.mrshare.hive.ShareHook;
import io.mrshare.hive.client.InSession;
import io.mrshare.hive.client.Route;
import io.mrshare.protocol.CoordinatorProvider;
import io.mrshare.run.HostProtocol;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.hadoop.hive.common.io.SessionStream;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.metastore.api.FieldSchema;
import org.apache.hadoop.hive.ql.IDriver;
import org.apache.hadoop.hive.ql.metadata.Hive;
import org.apache.hadoop.hive.ql.metadata.HiveException;
import org.apache.hadoop.hive.ql.processors.CommandProcessor;
import org.apache.hadoop.hive.ql.processors.CommandProcessorException;
import org.apache.hadoop.hive.ql.processors.CommandProcessorFactory;
import org.apache.hadoop.hive.ql.session.SessionState;
import org.apache.hadoop.hive.shims.ShimLoader;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One script in its own Hive session. Rows go to the job's output file, and Hive's progress to its
 * log.
 */
final class ScriptRun {
  private static final Logger LOG = LoggerFactory.getLogger(ScriptRun.class);

  private final String name;
  private final HostProtocol.Work work;
  private volatile boolean cancelled;
  private volatile @Nullable SessionState session;
  private volatile @Nullable IDriver query;
  private String place;

  /** Gives a new copy of the site's configuration. */
  interface Site {
    HiveConf conf(Map<String, String> settings, Consumer<String> notices)
        throws IOException, HiveException;
  }

  ScriptRun(String name, HostProtocol.Work work) {
    this.name = name;
    this.work = work;
    place = work.file() + ": Hive did not start";
  }

  HostProtocol.Ending run(Site site) {
    try (OutputStream out =
            new BufferedOutputStream(Files.newOutputStream(Paths.get(work.stdout())));
        OutputStream err = Files.newOutputStream(Paths.get(work.stderr()))) {
      SessionStream rows = new SessionStream(out, false, UTF_8.name());
      SessionStream log = new SessionStream(err, true, UTF_8.name());
      try {
        runStatements(open(site.conf(work.settings(), log::println), rows, log));
        return new HostProtocol.Ending(name, HostProtocol.Result.SUCCEEDED, "");
      } finally {
        closeSession();
      }
    } catch (Throwable e) {
      if (String.valueOf(e.getMessage()).contains(ExplainGuard.REFUSAL)) {
        return new HostProtocol.Ending(
            name,
            HostProtocol.Result.UNSEEN,
            place + " would change something, so the rest cannot be seen yet");
      }
      LOG.warn("{} failed", name, e);
      return new HostProtocol.Ending(name, HostProtocol.Result.FAILED, place + ": " + cause(e));
    }
  }

  /** From any thread. Hive kills the query's running job, which is one member. */
  void cancel() {
    cancelled = true;
    IDriver running = query;
    if (running != null) {
      SessionState.setCurrentSessionState(session);
      running.close();
    }
  }

  private SessionState open(HiveConf conf, SessionStream rows, SessionStream log) {
    work.settings().forEach(conf::set);
    conf.set(CoordinatorProvider.DRIVER, name);
    // A stage that ran here would go on to change its table.
    conf.setBoolean(InSession.ALLOWED, !work.explain());
    SessionState state = new SessionState(conf);
    state.out = rows;
    state.err = log;
    state.info = log;
    state.childErr = log;
    state.childOut = log;

    state.setHiveVariables(new HashMap<>(work.variables()));
    session = state;
    // The first session makes the scratch folder and then opens it to all; another must not look in
    // between.
    synchronized (ScriptRun.class) {
      return SessionState.start(state);
    }
  }

  private void runStatements(SessionState state) throws Exception {
    for (Statement statement : Statement.split(work.text())) {
      place = work.file() + ":" + statement.line() + ": statement " + statement.number();
      HiveConf conf = state.getConf();
      addHooks(conf);
      String[] words = statement.withoutComments().split("\\s+", -1);
      if (words[0].matches("(?i)quit|exit")) {
        return;
      }
      if (words[0].startsWith("!") || words[0].equalsIgnoreCase("source")) {
        throw new IOException(
            "'!' and 'source' are commands of Hive's shell; a script holds SQL, SET, ADD and dfs");
      }
      try (CommandProcessor processor = CommandProcessorFactory.get(words, conf)) {
        if (processor instanceof IDriver driver) {
          runQuery(driver, statement.text(), state);
        } else if (work.explain() && !words[0].matches("(?i)set|reset|add|list|delete")) {
          throw new IOException(ExplainGuard.REFUSAL);
        } else {
          processor.run(statement.withoutComments().substring(words[0].length()).strip());
        }
      }
    }
  }

  /** Before each statement, since a script may set hooks of its own. */
  private void addHooks(HiveConf conf) {
    Set<String> hooks =
        new LinkedHashSet<>(
            conf.getTrimmedStringCollection(HiveConf.ConfVars.PRE_EXEC_HOOKS.varname));
    hooks.add(ShareHook.class.getName());
    if (work.explain()) {
      hooks.add(ExplainGuard.class.getName());
    }
    conf.setVar(HiveConf.ConfVars.PRE_EXEC_HOOKS, String.join(",", hooks));
  }

  private void runQuery(IDriver driver, String text, SessionState state)
      throws IOException, CommandProcessorException {
    HiveConf conf = state.getConf();
    boolean runsHere =
        Route.obstacle(conf).isPresent()
            && (ShimLoader.getHadoopShims().isLocalMode(conf)
                || conf.getBoolVar(HiveConf.ConfVars.LOCAL_MODE_AUTO));
    if (runsHere) {
      InSession.LOCAL_RUNNER.lock();
    }
    try {
      query = driver;
      if (cancelled) {
        throw new IOException("it was cancelled");
      }
      driver.run(text);
      if (conf.getBoolVar(HiveConf.ConfVars.HIVE_CLI_PRINT_HEADER)
          && driver.getSchema().getFieldSchemasSize() > 0
          && driver.isFetchingTable()) {
        state.out.println(
            driver.getSchema().getFieldSchemas().stream()
                .map(FieldSchema::getName)
                .collect(Collectors.joining("\t")));
      }
      for (List<Object> rows = new ArrayList<>(); driver.getResults(rows); rows.clear()) {
        rows.forEach(state.out::println);
      }
      if (state.out.checkError()) {
        throw new IOException("cannot write its rows to " + work.stdout());
      }
    } finally {
      query = null;
      if (runsHere) {
        InSession.LOCAL_RUNNER.unlock();
      }
    }
  }

  private void closeSession() {
    try {
      SessionState state = session;
      if (state != null) {
        state.close();
      }
      Hive.closeCurrent();
    } catch (IOException | RuntimeException e) {
      LOG.warn("Cannot close the session of {}", name, e);
    }
  }

  private static String cause(Throwable thrown) {
    String message =
        thrown instanceof CommandProcessorException || thrown instanceof IOException
            ? thrown.getMessage()
            : null;
    return requireNonNullElse(
            message, org.apache.commons.lang3.exception.ExceptionUtils.getRootCauseMessage(thrown))
        .replaceFirst("^FAILED: ", "")
        .lines()
        .findFirst()
        .orElse("");
  }
}
