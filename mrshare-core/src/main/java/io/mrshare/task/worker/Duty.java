package io.mrshare.task.worker;

import io.mrshare.protocol.embedded.LocalStatus;
import java.io.IOException;

/** One piece of a worker's work. */
interface Duty {
  long REPORT_MILLIS = 250;

  /** Returns the last status, unless it fails. */
  LocalStatus run() throws Exception;

  /** For another thread, while it runs. */
  LocalStatus status() throws IOException;
}
