package io.mrshare.run;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a batch's runner and the JVM that hosts its Hive sessions tell each other, as a line of JSON
 * each.
 */
public final class HostProtocol {
  /** Begins the host's lines, since a JVM may print others. */
  public static final String MARK = "mrshare ";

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

  /** A session has ended. */
  public record Ending(String name, Result result, String message) {}

  /** {@code UNSEEN} is a script whose next statement {@code explain} may not run. */
  public enum Result {
    SUCCEEDED,
    FAILED,
    UNSEEN
  }
}
