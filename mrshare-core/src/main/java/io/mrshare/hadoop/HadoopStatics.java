package io.mrshare.hadoop;

import java.lang.reflect.Field;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.WritableComparator;

/** Two registries that Hadoop lets a job add to, and not read. Both may be read at any time. */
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
