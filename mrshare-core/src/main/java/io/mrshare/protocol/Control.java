package io.mrshare.protocol;

import io.mrshare.report.Report;
import io.mrshare.report.State;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hadoop.io.Text;

/**
 * What the process that runs a batch asks of its coordinator. Records travel as JSON in a {@link
 * Text}, since Hadoop's RPC cuts a long string short.
 */
public interface Control {
  /** A runner that has been silent this long is gone, and its drivers with it. */
  Duration LEASE = Duration.ofMinutes(1);

  /** From the arguments of {@link #setDrivers}. */
  static Map<String, String> byName(String[] names, String[] jars) {
    return IntStream.range(0, names.length)
        .boxed()
        .collect(Collectors.toMap(i -> names[i], i -> jars[i]));
  }

  /** First of all: the entries of the history to plan with, and the batch's command. */
  void begin(Text history, String command) throws IOException;

  /** Has a driver's members killed, without waiting for their end. */
  void killMembersOf(String driver) throws IOException;

  /** The entries that this run has added. */
  Text lessons() throws IOException;

  /** Names the drivers that are running, and gives their jars in the same order. */
  void setDrivers(String[] names, String[] jars) throws IOException;

  /**
   * A {@link Report.Snapshot} as JSON, once it is newer than {@code revision} or the time is up.
   */
  Text snapshot(long revision, long waitMillis) throws IOException, InterruptedException;

  /** Kills what is left, and returns the last snapshot. {@code state} is the batch's. */
  Text stop(State state) throws IOException, InterruptedException;
}
