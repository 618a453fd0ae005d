package io.mrshare.analysis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * The library classes and methods that a function may use, from the resources in {@code methods/}.
 * A line names a class, and the indented lines after it its methods:
 *
 * <pre>
 * java/util/BitSet value open
 *   get(I)Z reads
 *   clear()V resets
 * </pre>
 *
 * The instance methods of an {@code open} class touch nothing but their operands, so those that are
 * not listed are allowed, and {@link LibraryMethod#UNLISTED change them all}. Static methods and
 * constructors are allowed only if listed.
 */
final class MethodList {
  private static final Map<String, ListedClass> CLASSES =
      read(
          "lang",
          "numbers",
          "math",
          "time",
          "collections",
          "algorithms",
          "streams",
          "util",
          "io",
          "logging",
          "hadoop");

  /** What the objects of a class can carry from one call to the next. */
  enum State {
    /** Nothing that an allowed method shows. */
    STATELESS,
    /** Nothing either: Hadoop's way into the task, which a helper answers as the owner does. */
    CONTEXT,
    /** Copies of what they were given, and no object. */
    VALUE,
    MUTABLE
  }

  /** Its methods are keyed by name and descriptor. */
  record ListedClass(String name, State state, boolean open, Map<String, LibraryMethod> methods) {}

  private MethodList() {}

  static Collection<ListedClass> all() {
    return Collections.unmodifiableCollection(CLASSES.values());
  }

  static boolean has(String type, State state) {
    ListedClass listed = CLASSES.get(type);
    return listed != null && listed.state == state;
  }

  /** The entry of exactly this class. */
  static Optional<LibraryMethod> declared(String type, String method) {
    return Optional.ofNullable(CLASSES.get(type)).map(listed -> listed.methods.get(method));
  }

  /**
   * What a call of an instance method does, or nothing if it is not allowed.
   *
   * @param supertypes those of the class that the call names, that class first
   */
  static Optional<LibraryMethod> virtual(Collection<String> supertypes, String method) {
    String owner = supertypes.iterator().next();
    for (String type : supertypes) {
      Optional<LibraryMethod> found = declared(type, method);
      if (found.isPresent() && (type.equals(owner) || !found.get().resets())) {
        return found.filter(entry -> entry.effect() != LibraryMethod.Effect.REFUSED);
      }
    }
    return Optional.ofNullable(CLASSES.get(owner))
        .filter(ListedClass::open)
        .map(open -> LibraryMethod.UNLISTED);
  }

  private static Map<String, ListedClass> read(String... files) {
    Map<String, ListedClass> classes = new LinkedHashMap<>();
    for (String file : files) {
      Map<String, LibraryMethod> methods = new LinkedHashMap<>();
      for (String line : lines(file)) {
        List<String> words = List.of(line.strip().split(" ", -1));
        String name = words.get(0);
        if (line.startsWith(" ")) {
          methods.put(name, LibraryMethod.parse(words.subList(1, words.size())));
        } else {
          methods = new LinkedHashMap<>();
          State state = State.valueOf(words.get(1).toUpperCase(Locale.ROOT));
          classes.put(name, new ListedClass(name, state, words.contains("open"), methods));
        }
      }
    }
    return classes;
  }

  private static List<String> lines(String file) {
    try (InputStream in =
        requireNonNull(MethodList.class.getResourceAsStream("methods/" + file + ".txt"), file)) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.isBlank() && !line.startsWith("#"))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
