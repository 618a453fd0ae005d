package io.mrshare.hive.host;

import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.hive.ql.processors.CommandProcessor;
import org.apache.hadoop.hive.ql.processors.CommandProcessorException;
import org.apache.hadoop.hive.ql.processors.CommandProcessorResponse;
import org.jspecify.annotations.Nullable;

/**
 * The JVM's system properties, in which only a script's own threads see what it has set with {@code
 * SET system:}. What libraries set is for all, since they do so only once.
 */
final class SystemVariables extends Properties {
  private static final long serialVersionUID = 1;
  private static final ThreadLocal<Map<String, String>> OWN = new InheritableThreadLocal<>();
  private static final ThreadLocal<Boolean> SETTING = ThreadLocal.withInitial(() -> false);

  private SystemVariables() {}

  static void install() {
    Properties properties = new SystemVariables();
    properties.putAll(System.getProperties());
    System.setProperties(properties);
  }

  /** For this thread, and those that it starts. */
  static void beginScript() {
    OWN.set(new ConcurrentHashMap<>());
  }

  /** A thread that it has started may live on in a pool. */
  static void endScript() {
    OWN.get().clear();
  }

  static CommandProcessorResponse runSet(CommandProcessor set, String arguments)
      throws CommandProcessorException {
    SETTING.set(true);
    try {
      return set.run(arguments);
    } finally {
      SETTING.remove();
    }
  }

  @Override
  public synchronized @Nullable Object setProperty(String key, String value) {
    return SETTING.get() ? OWN.get().put(key, value) : super.setProperty(key, value);
  }

  @Override
  public @Nullable String getProperty(String key) {
    String own = own().get(key);
    return own == null ? super.getProperty(key) : own;
  }

  /** {@code SET} without a name lists these. */
  @Override
  public Set<Map.Entry<Object, Object>> entrySet() {
    if (own().isEmpty()) {
      return super.entrySet();
    }
    Map<Object, Object> all = new HashMap<>();
    super.entrySet().forEach(entry -> all.put(entry.getKey(), entry.getValue()));
    all.putAll(own());
    return all.entrySet();
  }

  private static Map<String, String> own() {
    Map<String, String> own = OWN.get();
    return own == null ? Map.of() : own;
  }
}
