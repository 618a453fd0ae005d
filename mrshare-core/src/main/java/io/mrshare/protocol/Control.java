package io.mrshare.protocol;

import io.mrshare.report.State;
import java.io.IOException;

/** What the process that runs a batch asks of its coordinator. */
public interface Control {
  /** Names the drivers that are running, and gives their jars in the same order. */
  void setDrivers(String[] names, String[] jars) throws IOException;

  /**
   * A {@link Report.Snapshot} as JSON, once it is newer than {@code revision} or the time is up.
   */
  String snapshot(long revision, long waitMillis) throws IOException, InterruptedException;

  /** Kills what is left, and returns the last snapshot. {@code state} is the batch's. */
  String stop(State state) throws IOException, InterruptedException;
}
