package io.mrshare.analysis;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.objectweb.asm.Opcodes;

/**
 * The classes whose code is not followed: the JDK, loggers and most of Hadoop. What their methods
 * do is in the {@link MethodList}, and nowhere else.
 */
public final class Library {
  private static final List<String> PREFIXES =
      List.of(
          "[",
          "java/",
          "javax/",
          "jdk/",
          "sun/",
          "org/slf4j/",
          "org/apache/log4j/",
          "org/apache/commons/logging/");

  private static final Pattern FOLLOWED =
      Pattern.compile(
          "org/apache/hadoop/(examples/.*|conf/Configured|mapred/MapReduceBase|mapreduce/(Mapper|Reducer|Partitioner)"
              + "|mapred/lib/\\w+(Mapper|Reducer|Partitioner)|mapreduce/lib/(map|reduce|partition)/.*)");

  private static final LibraryMethod ARRAY_CLONE = LibraryMethod.parse(List.of("reads", "copy"));

  private Library() {}

  static boolean has(String type) {
    for (String prefix : PREFIXES) {
      if (type.startsWith(prefix)) {
        return true;
      }
    }
    return type.startsWith("org/apache/hadoop/") && !FOLLOWED.matcher(type).matches();
  }

  static boolean isStateless(String type) {
    return MethodList.has(type, MethodList.State.STATELESS) || isContext(type);
  }

  static boolean isValue(String type) {
    return MethodList.has(type, MethodList.State.VALUE);
  }

  static boolean isContext(String type) {
    return MethodList.has(type, MethodList.State.CONTEXT);
  }

  /** What the call does, or nothing if a helper might do it otherwise than the owner. */
  static Optional<LibraryMethod> find(Call call, ClassFiles classes) {
    if (call.owner().startsWith("[")) {
      return call.name().equals("clone")
          ? Optional.of(ARRAY_CLONE)
          : MethodList.virtual(List.of("java/lang/Object"), call.method());
    }
    Optional<LibraryMethod> declared = MethodList.declared(call.owner(), call.method());
    if (declared.isPresent() || call.opcode() == Opcodes.INVOKESTATIC) {
      return declared.filter(method -> method.effect() != LibraryMethod.Effect.REFUSED);
    }
    Set<String> supertypes = classes.supertypes(call.owner());
    if (call.constructs()) {
      // An exception is made as a Throwable with the same parameters is.
      return supertypes.contains("java/lang/Throwable")
          ? MethodList.declared("java/lang/Throwable", call.method())
          : Optional.empty();
    }
    return MethodList.virtual(supertypes, call.method());
  }

  public static String simpleName(String type) {
    return type.substring(type.lastIndexOf('/') + 1).replace('$', '.');
  }
}
