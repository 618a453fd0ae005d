package io.mrshare.store.history;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

/**
 * One observation of a recurring job. The names are part of the stored format.
 *
 * @param run Hadoop's id of the member, so that a retry replaces its entry
 * @param job its {@link Fingerprint}
 * @param time in milliseconds since 1970
 * @param mismatch why it must not be split, in an entry of that kind; otherwise not stored
 */
public record JobEntry(
    String run,
    String job,
    Kind kind,
    long time,
    long inputBytes,
    Figures figures,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String mismatch) {
  /** How the job was observed. */
  public enum Kind {
    SAMPLE,
    MERGED,
    AS_IT_IS,
    /** Its group ran out of memory. Only the heap counts. */
    OUT_OF_MEMORY,
    /** Its function did not give the same when it was split. No figure counts. */
    MISMATCH
  }

  public JobEntry {
    requireNonNull(run);
    requireNonNull(job);
    requireNonNull(kind);
    requireNonNull(figures);
  }

  public JobEntry(String run, String job, Kind kind, long time, long inputBytes, Figures figures) {
    this(run, job, kind, time, inputBytes, figures, null);
  }

  public static JobEntry ofMismatch(String run, String job, long time, String reason) {
    return new JobEntry(run, job, Kind.MISMATCH, time, 0, Figures.assumed(false, false), reason);
  }
}
