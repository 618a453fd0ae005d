package io.mrshare.task.isolation;

import io.mrshare.hadoop.HadoopStatics;
import io.mrshare.process.Effect;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.Driver;
import java.util.Locale;
import java.util.Objects;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.TimeZone;
import javax.management.NotificationBroadcaster;
import javax.management.NotificationListener;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides on a member's use of what its JVM has only once. A use that would affect another member,
 * or give this one less than stock Hadoop does, evicts it before anything has changed.
 */
public final class SharedState {
  private static final Logger LOG = LoggerFactory.getLogger(SharedState.class);
  static final StackWalker STACK =
      StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

  private SharedState() {}

  /**
   * What {@link WatchedCalls} puts into a member's classes.
   *
   * @param operands the call's receiver and arguments, less those of primitive types
   */
  public static void before(String effect, String method, @Nullable Object[] operands) {
    if (STACK.getCallerClass().getClassLoader() instanceof MemberClassLoader loader) {
      try {
        judge(Effect.valueOf(effect), method, operands, loader);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private static void judge(
      Effect effect, String method, @Nullable Object[] operands, MemberClassLoader loader)
      throws IOException {
    MemberEnvironment member = loader.environment;
    Object first = operands.length == 0 ? null : operands[0];
    Object last = operands.length == 0 ? null : operands[operands.length - 1];
    switch (effect) {
      case CHANGE -> member.refuseLasting("it called " + method + ", which changes the whole JVM");
      case LASTING -> Leftovers.note("it called " + method);
      case DEFAULT -> {
        if (!isDefault(last)) {
          member.refuse("it called " + method + ", which changes the whole JVM");
        }
      }
      case PROPERTY -> {
        if (first instanceof String key
            && !JvmState.isSetLazily(key)
            && !Objects.equals(System.getProperty(key), operands.length > 1 ? last : null)) {
          member.refuse("it changed the system property " + key);
        }
      }
      case REGISTRATION -> {
        if (first instanceof Class<?> type && !loader.equals(type.getClassLoader())) {
          member.refuseLasting("it registered its own comparator or factory for " + type.getName());
        }
      }
      case DEFAULT_RESOURCE -> {
        if (first instanceof String name
            && !JvmState.isHadoopsResource(name)
            && !HadoopStatics.defaultResources().contains(name)) {
          member.refuseLasting("it added " + name + " to the defaults of every Configuration");
        }
      }
      case DRIVERS -> loadDrivers(loader);
      case RESOURCE -> {
        if (!member.embedded
            && (operands.length == 1 || ClassLoader.getSystemClassLoader().equals(first))
            && last instanceof String name
            && loader.findResource(name) != null) {
          member.refuse("it asked the system class loader for its own " + name);
        }
      }
      case JOB_LOOKUP -> {
        if (!member.embedded) {
          member.refuse("it called " + method + ", and YARN knows only its group's job");
        }
      }
      case PROCESS -> {
        if (member.onlyCommands && first instanceof ProcessBuilder command) {
          loader.processFolder.applyTo(command);
        }
      }
      case LISTENER -> {
        if (first instanceof NotificationBroadcaster source
            && operands[1] instanceof NotificationListener listener) {
          Leftovers.noteListener(source, listener);
        }
      }
      case WRITE -> LocalFiles.objectionToWriting(operands).ifPresent(member::refuse);
      case WRITE_TO -> LocalFiles.objectionToTarget(operands).ifPresent(member::refuse);
    }
  }

  private static boolean isDefault(@Nullable Object value) {
    return value instanceof TimeZone zone
        ? zone.getID().equals(TimeZone.getDefault().getID())
        : Locale.getDefault().equals(value);
  }

  /** A driver registers itself when it is loaded, and serves only callers with its classes. */
  private static void loadDrivers(MemberClassLoader loader) {
    try {
      ServiceLoader.load(Driver.class, loader).forEach(driver -> {});
    } catch (ServiceConfigurationError e) {
      // The JDK gives up at the same place.
      LOG.debug("Cannot load a JDBC driver", e);
    }
  }
}
