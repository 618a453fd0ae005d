package io.mrshare.store.journal;

import io.mrshare.report.State;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.Base64;
import java.util.Optional;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapreduce.Counters;
import org.jspecify.annotations.Nullable;

/**
 * A job that the service has accepted.
 *
 * @param batch and {@code driver} are empty for a client that is not part of a batch
 * @param output its output folder, or empty text
 * @param haste why it waits for no round, or empty text
 * @param submitted in milliseconds since 1970
 */
public record JobRecord(
    String id,
    String name,
    String batch,
    String driver,
    String folder,
    String output,
    boolean outputExisted,
    String haste,
    long submitted,
    Labels labels,
    boolean killRequested,
    @Nullable Ending ending) {
  public static final String PREFIX = "job/";

  /** What Hadoop's clients show of it. */
  public record Labels(String user, String name, String queue, String jobFile) {}

  /**
   * Its outcome.
   *
   * @param counters as Hadoop writes them, in Base64; empty text if they are unknown
   */
  public record Ending(State state, String message, long finished, String counters) {
    public static Ending of(State state, String message, Optional<Counters> counters) {
      return new Ending(
          state,
          message,
          System.currentTimeMillis(),
          counters
              .map(WritableUtils::toByteArray)
              .map(Base64.getEncoder()::encodeToString)
              .orElse(""));
    }

    /** A driver that asks gets an error, never counters that read zero. */
    public Counters readCounters() throws IOException {
      if (counters.isEmpty()) {
        throw new IOException("the job has ended as " + state + ", but its counters were lost");
      }
      Counters read = new Counters();
      read.readFields(
          new DataInputStream(new ByteArrayInputStream(Base64.getDecoder().decode(counters))));
      return read;
    }
  }

  public static String key(Object id) {
    return PREFIX + id;
  }

  public JobRecord killing() {
    return with(true, ending);
  }

  public JobRecord ended(Ending outcome) {
    return with(killRequested, outcome);
  }

  private JobRecord with(boolean kill, @Nullable Ending outcome) {
    return new JobRecord(
        id,
        name,
        batch,
        driver,
        folder,
        output,
        outputExisted,
        haste,
        submitted,
        labels,
        kill,
        outcome);
  }
}
