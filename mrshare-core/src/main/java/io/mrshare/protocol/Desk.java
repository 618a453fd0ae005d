package io.mrshare.protocol;

import io.mrshare.report.Report;
import java.io.IOException;
import java.util.Map;

/**
 * Answers the calls that are not about one job. A batch's own coordinator has one kind, and a
 * service another.
 */
public interface Desk {
  /** For the runner of this batch. */
  Control controlOf(String batch);

  Standing standing() throws IOException;

  Report status() throws IOException, InterruptedException;

  /** Has the service end once its jobs have. With {@code kill}, those are killed. */
  void drain(boolean kill) throws IOException, InterruptedException;

  /**
   * What a service says of itself.
   *
   * @param page where its owner can see it
   * @param settings those of its coordinator that are not the defaults
   */
  record Standing(Report.Service service, String page, Map<String, String> settings) {}
}
