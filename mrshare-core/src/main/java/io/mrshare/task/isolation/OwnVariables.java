package io.mrshare.task.isolation;

import java.io.IOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The environment as a member sees it that has variables of its own. {@link RedirectedCalls} puts
 * these methods in place of the JDK's.
 */
public final class OwnVariables {
  /** Those whose environment has been given the member's variables. */
  private static final Set<ProcessBuilder> PREPARED =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  private OwnVariables() {}

  public static @Nullable String getenv(String name) {
    return of(SharedState.STACK.getCallerClass())
        .variables()
        .getOrDefault(name, System.getenv(name));
  }

  public static Map<String, String> getenv() {
    Map<String, String> all = new HashMap<>(System.getenv());
    all.putAll(of(SharedState.STACK.getCallerClass()).variables());
    return Collections.unmodifiableMap(all);
  }

  public static Map<String, String> environment(ProcessBuilder command) {
    return prepare(command, SharedState.STACK.getCallerClass()).environment();
  }

  public static Process start(ProcessBuilder command) throws IOException {
    return prepare(command, SharedState.STACK.getCallerClass()).start();
  }

  /**
   * Comes before a call that would miss the member's variables or files. Streaming makes one to
   * learn the JVM's environment, and then starts its commands as above.
   */
  public static void refuse(String method) {
    Class<?> caller = SharedState.STACK.getCallerClass();
    if (!caller.getName().equals("org.apache.hadoop.streaming.Environment")) {
      of(caller)
          .refuse(
              "it called "
                  + method
                  + ", which would not see what it has apart from the other members");
    }
  }

  private static ProcessBuilder prepare(ProcessBuilder command, Class<?> caller) {
    if (PREPARED.add(command)) {
      command.environment().putAll(of(caller).variables());
    }
    return command;
  }

  private static MemberEnvironment of(Class<?> caller) {
    return ((MemberClassLoader) caller.getClassLoader()).environment;
  }
}
