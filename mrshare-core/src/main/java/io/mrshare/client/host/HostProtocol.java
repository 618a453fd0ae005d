package io.mrshare.client.host;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a batch's runner and a JVM that hosts its drivers or its Hive sessions tell each other, as a
 * line of JSON each.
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

  /** Starts a script or a main class, or with neither stops it. The end of the input stops all. */
  public record Order(String name, @Nullable Work work, @Nullable Main main) {}

  /** {@code settings} is the folder of the driver's default resource. */
  public record Main(
      String jar, List<String> args, String settings, String stdout, String stderr) {}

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

  /** A session or a driver has ended. */
  public record Ending(String name, int status, String message, boolean unseen) {
    public static Ending of(String name, Result result, String message) {
      return new Ending(name, result == Result.FAILED ? 1 : 0, message, result == Result.UNSEEN);
    }
  }

  /** {@code UNSEEN} is a script whose next statement {@code explain} may not run. */
  public enum Result {
    SUCCEEDED,
    FAILED,
    UNSEEN
  }
}
