package io.mrshare.hive.task;

import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hive.ql.exec.GlobalWorkMapFactory;
import org.apache.hadoop.hive.ql.exec.Utilities;
import org.apache.hadoop.hive.ql.plan.BaseWork;
import org.apache.hadoop.hive.ql.session.SessionState;

/**
 * Hive caches plans in one static map that is not thread-safe, and that any task clears whole when
 * it ends.
 */
public final class PlanCache {
  private PlanCache() {}

  /**
   * Gives each session's threads their own, as in HiveServer2. Tasks on the local runner keep the
   * one map.
   */
  public static void separateSessions() {
    Map<Path, BaseWork> ofTasks = new HashMap<>();
    ThreadLocal<Map<Path, BaseWork>> ofThread = ThreadLocal.withInitial(HashMap::new);
    replace(() -> SessionState.get() == null ? ofTasks : ofThread.get());
  }

  static void replace(Supplier<Map<Path, BaseWork>> plans) {
    try {
      java.lang.reflect.Field cache = Utilities.class.getDeclaredField("gWorkMap");
      cache.setAccessible(true);
      cache.set(
          null,
          new GlobalWorkMapFactory() {
            @Override
            public Map<Path, BaseWork> get(Configuration conf) {
              return plans.get();
            }
          });
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("this version of Hive is not supported", e);
    }
  }
}
