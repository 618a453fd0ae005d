package io.mrshare.hadoop;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.WritableComparator;
import org.apache.hadoop.mapreduce.counters.Limits;
import org.apache.hadoop.util.ReflectionUtils;
import org.apache.hadoop.util.ShutdownHookManager;

/** Registries that Hadoop lets a job add to, and not read. They may be read at any time. */
public final class HadoopStatics {
  private static final List<String> DEFAULT_RESOURCES =
      field(Configuration.class, "defaultResources");
  private static final Map<Class<?>, WritableComparator> COMPARATORS =
      field(WritableComparator.class, "comparators");

  private HadoopStatics() {}

  public static List<String> defaultResources() {
    return DEFAULT_RESOURCES;
  }

  public static Map<Class<?>, WritableComparator> comparators() {
    return COMPARATORS;
  }

  /** Lets go of these classes, which Hadoop would keep for as long as the JVM lives. */
  public static void forget(Predicate<Class<?>> gone) {
    Map<Class<?>, ?> constructors = field(ReflectionUtils.class, "CONSTRUCTOR_CACHE");
    Map<Class<?>, ?> factories =
        field(org.apache.hadoop.io.WritableFactories.class, "CLASS_TO_FACTORY");
    List.of(COMPARATORS, constructors, factories)
        .forEach(registry -> registry.keySet().removeIf(gone));
  }

  /** Those of the JVM, and those that Hadoop runs from one of them. */
  public static List<Object> shutdownHooks() {
    List<Object> hooks = new ArrayList<>();
    try {
      Class<?> owner = Class.forName("java.lang.ApplicationShutdownHooks");
      synchronized (owner) {
        hooks.addAll(HadoopStatics.<Map<Thread, Thread>>field(owner, "hooks").keySet());
      }
      Field entries = ShutdownHookManager.class.getDeclaredField("hooks");
      entries.setAccessible(true);
      for (Object entry : ((Set<?>) entries.get(ShutdownHookManager.get())).toArray()) {
        Field hook = entry.getClass().getDeclaredField("hook");
        hook.setAccessible(true);
        hooks.add(hook.get(entry));
      }
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("this version of Hadoop or Java is not supported", e);
    }
    return hooks;
  }

  /** Hadoop reads the limits on counters only once, unless this is cleared. */
  static void forgetCounterLimits() {
    try {
      Field known = Limits.class.getDeclaredField("isInited");
      known.setAccessible(true);
      known.set(null, false);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("this version of Hadoop is not supported", e);
    }
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  private static <T> T field(Class<?> owner, String name) {
    try {
      Field field = owner.getDeclaredField(name);
      field.setAccessible(true);
      return (T) field.get(null);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("this version of Hadoop is not supported", e);
    }
  }
}
