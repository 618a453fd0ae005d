package io.mrshare.coordinator.server;

import io.mrshare.protocol.Control;
import io.mrshare.protocol.ServiceInfo;
import io.mrshare.report.Report;
import java.io.IOException;

/**
 * Answers the calls that are not about one job. A batch's own coordinator has one kind, and a
 * service another.
 */
public interface ControlHandler {
  /** For the runner of this batch. */
  Control controlOf(String batch);

  ServiceInfo standing() throws IOException;

  Report status() throws IOException, InterruptedException;

  /** Has the service end once its jobs have. With {@code kill}, those are killed. */
  void drain(boolean kill) throws IOException, InterruptedException;
}
