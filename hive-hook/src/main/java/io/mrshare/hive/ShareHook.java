package io.mrshare.hive;

import static java.util.Objects.requireNonNullElse;

import io.mrshare.hive.client.Route;
import io.mrshare.hive.client.Statistics;
import io.mrshare.settings.Settings;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.ql.exec.Task;
import org.apache.hadoop.hive.ql.exec.Utilities;
import org.apache.hadoop.hive.ql.hooks.ExecuteWithHookContext;
import org.apache.hadoop.hive.ql.hooks.HookContext;
import org.apache.hadoop.hive.ql.session.SessionState;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends a query's MapReduce jobs to MRShare. Name it in {@code hive.exec.pre.hooks}. */
public final class ShareHook implements ExecuteWithHookContext {
  private static final Logger LOG = LoggerFactory.getLogger(ShareHook.class);
  private static final Map<SessionState, Set<String>> SAID = new WeakHashMap<>();

  @Override
  public void run(HookContext context) {
    HiveConf conf = context.getConf();
    try {
      Route.undo(conf);
      List<Task<?>> roots = context.getQueryPlan().getRootTasks();
      boolean hasJobs =
          !Utilities.getMRTasks(roots).isEmpty() || !Utilities.getTezTasks(roots).isEmpty();
      if (hasJobs && Settings.hiveEnabled(conf)) {
        Statistics.note(conf, context.getInputs());
        Route.take(conf).ifPresent(ShareHook::sayOnce);
      }
    } catch (IOException | RuntimeException | LinkageError e) {
      LOG.warn("Cannot send a query to MRShare", e);
      sayOnce(requireNonNullElse(e.getMessage(), e.toString()));
    }
  }

  private static synchronized void sayOnce(String reason) {
    if (SAID.computeIfAbsent(SessionState.get(), session -> new HashSet<>()).add(reason)) {
      SessionState.getConsole().printInfo("MRShare leaves queries to Hive: " + reason, false);
    }
  }
}
