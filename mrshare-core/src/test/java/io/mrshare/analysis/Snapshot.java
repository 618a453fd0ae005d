package io.mrshare.analysis;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Type;
import sun.misc.Unsafe;

/** Every field of an object and of all that it leads to, private ones included. */
final class Snapshot {
  /** Fields that a read may write, since no later call can tell: caches and working space. */
  private static final Set<String> CACHES =
      Set.of(
          "AbstractMap.keySet",
          "AbstractMap.values",
          "HashMap.entrySet",
          "TreeMap.entrySet",
          "TreeMap.navigableKeySet",
          "TreeMap.descendingMap",
          "NavigableSubMap.entrySetView",
          "NavigableSubMap.navigableKeySetView",
          "NavigableSubMap.descendingMapView",
          "EnumMap.entrySet",
          "Hashtable.keySet",
          "Hashtable.entrySet",
          "Hashtable.values",
          "ConcurrentHashMap.keySet",
          "ConcurrentHashMap.values",
          "ConcurrentHashMap.entrySet",
          "UnmodifiableMap.keySet",
          "UnmodifiableMap.values",
          "UnmodifiableMap.entrySet",
          "StringBuffer.toStringCache",
          "Text.textLength",
          "Date.cdate",
          "DecimalFormat.digitList",
          "DecimalFormat.fastPathData",
          "DecimalFormat.fastPathCheckNeeded",
          "DecimalFormat.isFastPath",
          "DecimalFormat.positivePrefixFieldPositions",
          "DecimalFormat.positiveSuffixFieldPositions",
          "DecimalFormat.negativePrefixFieldPositions",
          "DecimalFormat.negativeSuffixFieldPositions",
          "DecimalFormatSymbols.currency",
          "DecimalFormatSymbols.currencyInitialized",
          "DecimalFormatSymbols.currencySymbol",
          "DecimalFormatSymbols.intlCurrencySymbol",
          "DecimalFormatSymbols.hashCode",
          "Throwable.stackTrace");

  private static final Map<Class<?>, Boolean> OPAQUE = new IdentityHashMap<>();
  private static final Unsafe FIELDS = unsafe();

  private final Map<Object, Integer> numbers = new IdentityHashMap<>();
  private final List<Object> values = new ArrayList<>();

  Snapshot(Object root) {
    visit(root);
  }

  List<Object> values() {
    return values;
  }

  boolean reaches(Object object) {
    return numbers.containsKey(object);
  }

  boolean sharesWith(Snapshot other) {
    return numbers.keySet().stream().anyMatch(other::reaches);
  }

  private void visit(Object object) {
    if (object == null || OPAQUE.computeIfAbsent(object.getClass(), Snapshot::isOpaque)) {
      values.add(object == null || Proxy.isProxyClass(object.getClass()) ? "" : object);
    } else if (numbers.containsKey(object)) {
      values.add("#" + numbers.get(object));
    } else if (object.getClass().isArray()) {
      values.add(Array.getLength(object));
      if (Array.getLength(object) > 0) {
        numbers.put(object, numbers.size());
      }
      for (int i = 0; i < Array.getLength(object); i++) {
        visit(Array.get(object, i));
      }
    } else {
      numbers.put(object, numbers.size());
      for (Class<?> type = object.getClass(); type != null; type = type.getSuperclass()) {
        for (Field field : type.getDeclaredFields()) {
          if (!Modifier.isStatic(field.getModifiers())
              && !CACHES.contains(type.getSimpleName() + "." + field.getName())) {
            visit(read(object, field));
          }
        }
      }
    }
  }

  /** Stateless classes have a test of their own. The rest belong to the process, not the object. */
  private static boolean isOpaque(Class<?> type) {
    for (Class<?> parent = type; parent != null; parent = parent.getSuperclass()) {
      if (Library.isStateless(Type.getInternalName(parent))) {
        return true;
      }
    }
    return type.isHidden()
        || type.isRecord()
        || Proxy.isProxyClass(type)
        || List.of(
                Enum.class,
                ClassLoader.class,
                java.lang.ref.Reference.class,
                java.lang.reflect.Member.class,
                java.nio.file.Path.class,
                java.security.Provider.class,
                java.util.zip.Inflater.class,
                org.slf4j.Logger.class,
                org.apache.commons.logging.Log.class)
            .stream()
            .anyMatch(parent -> parent.isAssignableFrom(type));
  }

  private static Object read(Object object, Field field) {
    long offset = FIELDS.objectFieldOffset(field);
    return switch (field.getType().getName()) {
      case "boolean", "byte" -> FIELDS.getByte(object, offset);
      case "char", "short" -> FIELDS.getShort(object, offset);
      case "int", "float" -> FIELDS.getInt(object, offset);
      case "long", "double" -> FIELDS.getLong(object, offset);
      default -> FIELDS.getObject(object, offset);
    };
  }

  /** Reflection would need each of the JDK's packages opened on the command line. */
  private static Unsafe unsafe() {
    try {
      Field instance = Unsafe.class.getDeclaredField("theUnsafe");
      instance.setAccessible(true);
      return (Unsafe) instance.get(null);
    } catch (ReflectiveOperationException e) {
      throw new AssertionError(e);
    }
  }
}
