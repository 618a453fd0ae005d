package io.mrshare.client.drivers;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a batch's runner and the JVM that hosts its Hive sessions tell each other, as a line of JSON
 * each.
 */
public final class HostProtocol {
  /** Begins the line of an {@link Ending}, since a JVM may print others. */
  public static final String ENDING = "mrshare ended ";

  /** Begins the line of a {@link Waiting}. */
  public static final String WAITING = "mrshare waits ";

  /** The system property with the folder in which runs that share a metastore lock its tables. */
  public static final String LOCKS = "mrshare.host.locks";

  /**
   * The system property with the folder of the embedded metastore. It is absent if {@code
   * mrshare.home} is not local.
   */
  public static final String HOME = "mrshare.host.home";

  private HostProtocol() {}

  /** Starts a session, or without {@code work} stops it. The end of the input stops all. */
  public record Order(String name, @Nullable Work work) {}

  /** A script to run, or only to explain. */
  public record Work(
      String file,
      String text,
      Map<String, String> variables,
      Map<String, String> settings,
      boolean explain,
      String stdout,
      String stderr) {}

  /** A session has begun or ceased to wait for a table that another is using. */
  public record Waiting(String name, boolean waits) {}

  /** A session has ended. */
  public record Ending(String name, Result result, String message) {}

  /** {@code UNSEEN} is a script whose next statement {@code explain} may not run. */
  public enum Result {
    SUCCEEDED,
    FAILED,
    UNSEEN
  }
}
