package io.mrshare.task.isolation;

import io.mrshare.hadoop.Users;
import io.mrshare.protocol.group.Overrides;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.PrivilegedActionException;
import java.security.PrivilegedExceptionAction;
import java.util.Map;
import java.util.Optional;
import javax.security.auth.Subject;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;

/** What one member has for itself in a JVM of its group, besides its classes. */
public final class MemberEnvironment {
  final String name;
  final boolean embedded;

  /** Whether all its functions are Hadoop's, so that only its commands use its files. */
  final boolean onlyCommands;

  /** With only those links for which other members have other files. */
  final Overrides overrides;

  private final Eviction eviction;

  /**
   * The JVM's user once more. Hadoop caches file systems by the identity of this object, so the
   * member gets its own, with their working directories and checksum switches.
   */
  private final Subject user = Users.copyOfCurrent();

  private boolean entered;
  private volatile Map<String, String> variables = Map.of();
  private volatile boolean ending;
  private volatile Optional<String> lastingChange = Optional.empty();

  /** Takes the member out of its group. */
  public interface Eviction {
    void evict(String cause) throws IOException;
  }

  public MemberEnvironment(
      String name, boolean embedded, boolean onlyCommands, Overrides overrides, Eviction eviction)
      throws IOException {
    this.overrides = overrides;
    this.name = name;
    this.embedded = embedded;
    this.onlyCommands = onlyCommands;
    this.eviction = eviction;
  }

  /** Runs the member's code as its own user. Threads that it starts keep that. */
  public void run(JobConf conf, PrivilegedExceptionAction<?> code) throws Exception {
    try {
      Subject.doAs(
          user,
          (PrivilegedExceptionAction<?>)
              () -> {
                enter(conf);
                return code.run();
              });
    } catch (PrivilegedActionException e) {
      throw e.getException();
    }
  }

  /** Its job commit or abort begins. It cannot be run again now, so nothing more is refused. */
  public void beginEnding() {
    ending = true;
  }

  /** What it has changed since then that {@link JvmState} cannot take back. */
  public Optional<String> lastingChange() {
    return lastingChange;
  }

  /** Those of its current task that the JVM lacks. */
  Map<String, String> variables() {
    return variables;
  }

  /** The eviction is recorded first, since the member may catch the error. */
  void refuse(String cause) {
    if (!ending) {
      try {
        eviction.evict(cause);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      throw new LinkageError(name + " cannot stay in its group: " + cause);
    }
  }

  void refuseLasting(String cause) {
    refuse(cause);
    lastingChange = Optional.of(cause);
    Leftovers.note(cause);
  }

  /** As YARN does before a task. The local runner leaves the directory as it is. */
  private synchronized void enter(JobConf conf) throws IOException {
    if (overrides.hasVariables()) {
      String isMap = conf.get(MRJobConfig.TASK_ISMAP);
      variables =
          isMap == null
              ? Map.of()
              : Boolean.parseBoolean(isMap)
                  ? overrides.mapVariables()
                  : overrides.reduceVariables();
    }
    if (!embedded && !entered) {
      FileSystem.get(conf).setWorkingDirectory(conf.getWorkingDirectory());
      entered = true;
    }
  }
}
