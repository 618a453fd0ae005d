package io.mrshare.analysis;

import java.io.InputStream;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.apache.hadoop.io.BinaryComparable;
import org.apache.hadoop.io.DataOutputBuffer;
import org.objectweb.asm.Type;

/** One real call of a library's method, with sample arguments. */
final class Trial {
  private static final Map<Class<?>, List<Method>> ALLOWED = new HashMap<>();
  private static final Pattern ADDRESS = Pattern.compile("@\\p{XDigit}+");
  private static final int CALLS_IN_A_USE = 12;

  final Object receiver;
  final Object[] arguments;
  private final Executable method;
  private Object result;
  private Throwable cause;

  Trial(Executable method, Object receiver, Samples samples, Random random) throws Exception {
    this.method = method;
    this.receiver = receiver;
    Class<?>[] types = method.getParameterTypes();
    boolean copiesArrays = method.getName().equals("arraycopy");
    arguments = new Object[types.length];
    for (int i = 0; i < types.length; i++) {
      arguments[i] =
          samples.argument(
              copiesArrays && types[i] == Object.class ? byte[].class : types[i], random);
      if (types[i] == int.class && method.getName().startsWith("compare")) {
        // Hadoop compares bytes without checking bounds.
        arguments[i] = random.nextInt(2);
      }
    }
  }

  /** Returns whether it has returned. */
  boolean run() throws ReflectiveOperationException {
    try {
      result =
          method instanceof Method named
              ? named.invoke(receiver, arguments)
              : ((Constructor<?>) method).newInstance(arguments);
      return true;
    } catch (InvocationTargetException e) {
      result = e.getCause().getClass();
      cause = e.getCause();
      return false;
    } finally {
      // Thread.interrupt is among the methods.
      Thread.interrupted();
    }
  }

  Throwable cause() {
    return cause;
  }

  Object result() {
    return result;
  }

  /** Makes some of the calls that the list allows on it, and returns what they show. */
  static List<String> use(Object object, Samples samples, long seed) throws Exception {
    List<String> seen = new ArrayList<>();
    if (object.getClass().isArray()) {
      Object zero = Array.get(Array.newInstance(object.getClass().getComponentType(), 1), 0);
      for (int i = 0; i < Array.getLength(object); i++) {
        Array.set(object, i, zero);
      }
      return seen;
    }
    List<Method> methods = allowedOn(object.getClass());
    Random random = new Random(seed);
    for (int i = 0; i < CALLS_IN_A_USE && !methods.isEmpty(); i++) {
      Trial trial = new Trial(methods.get(random.nextInt(methods.size())), object, samples, random);
      boolean returned = trial.run();
      try {
        seen.add(trial.method.getName() + " " + show(trial.result) + " " + show(trial.arguments));
      } catch (ClassCastException e) {
        seen.add("a sorted view with a bound of another class");
      }
      if (object instanceof BinaryComparable && !returned) {
        // A write that fails halfway leaves whatever the buffer had.
        break;
      }
    }
    return seen;
  }

  /** What a job could see of it, without addresses. */
  static String show(Object object) throws ReflectiveOperationException {
    List<Object> parts = new ArrayList<>();
    if (object == null) {
      return "null";
    } else if (object.getClass().isArray()) {
      for (int i = 0; i < Array.getLength(object); i++) {
        parts.add(Array.get(object, i));
      }
    } else if (object instanceof DataOutputBuffer buffer) {
      parts.add(Arrays.copyOf(buffer.getData(), buffer.getLength()));
    } else if (object instanceof InputStream) {
      return "a stream";
    } else if (object instanceof Iterator<?> iterator) {
      iterator.forEachRemaining(parts::add);
    } else {
      return ADDRESS.matcher(object.toString()).replaceAll("");
    }
    StringJoiner shown = new StringJoiner(",");
    for (Object part : parts) {
      shown.add(show(part));
    }
    return shown.toString();
  }

  /** Without those of Object, which tell objects apart by their addresses, and the stale ones. */
  static List<Method> allowedOn(Class<?> type) throws ReflectiveOperationException {
    if (!ALLOWED.containsKey(type)) {
      ClassFiles classes = Fixtures.siteClasses();
      boolean hashesAddress = type.getMethod("hashCode").getDeclaringClass() == Object.class;
      Map<String, Method> found = new TreeMap<>();
      for (MethodList.ListedClass listed : MethodList.all()) {
        Class<?> owner = load(listed.name());
        for (Method method : owner.isAssignableFrom(type) ? owner.getMethods() : new Method[0]) {
          String key = method.getName() + Type.getMethodDescriptor(method);
          if (!Modifier.isStatic(method.getModifiers())
              && Modifier.isPublic(method.getDeclaringClass().getModifiers())
              && method.getDeclaringClass() != Object.class
              && !(key.equals("hashCode()I") && hashesAddress)
              && MethodList.virtual(classes.supertypes(listed.name()), key)
                  .filter(entry -> !entry.is(LibraryMethod.Mark.STALE))
                  .isPresent()) {
            found.put(key, method);
          }
        }
      }
      ALLOWED.put(type, List.copyOf(found.values()));
    }
    return ALLOWED.get(type);
  }

  static Class<?> load(String name) throws ClassNotFoundException {
    return Class.forName(name.replace('/', '.'), false, Trial.class.getClassLoader());
  }
}
