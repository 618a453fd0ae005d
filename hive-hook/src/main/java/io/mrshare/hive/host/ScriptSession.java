package io.mrshare.hive.host;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.function.Consumer;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.conf.VariableSubstitution;
import org.apache.hadoop.hive.ql.exec.Task;
import org.apache.hadoop.hive.ql.history.HiveHistory;
import org.apache.hadoop.hive.ql.session.SessionState;

/** A Hive session that tells of each task of a query before it starts. */
final class ScriptSession extends SessionState {
  private volatile Consumer<Task<?>> listener = task -> {};

  ScriptSession(HiveConf conf) {
    super(conf);
  }

  void beforeEachTask(Consumer<Task<?>> next) {
    listener = next;
  }

  String substitute(String text) {
    return new VariableSubstitution(this::getHiveVariables).substitute(getConf(), text);
  }

  /** Hive has no hook between the tasks of a query, but tells the session's history of each. */
  @Override
  public HiveHistory getHiveHistory() {
    HiveHistory history = super.getHiveHistory();
    return (HiveHistory)
        Proxy.newProxyInstance(
            HiveHistory.class.getClassLoader(),
            new Class<?>[] {HiveHistory.class},
            (proxy, method, args) -> {
              if (method.getName().equals("startTask")) {
                listener.accept((Task<?>) args[1]);
              }
              try {
                return method.invoke(history, args);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }
}
