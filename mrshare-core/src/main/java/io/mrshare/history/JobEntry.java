package io.mrshare.history;

import static java.util.Objects.requireNonNull;

/**
 * One observation of a recurring job. The names are part of the stored format.
 *
 * @param run Hadoop's id of the member, so that a retry replaces its entry
 * @param job its {@link Fingerprint}
 * @param time in milliseconds since 1970
 */
public record JobEntry(
    String run, String job, Kind kind, long time, long inputBytes, Figures figures) {
  /** How the job was observed. */
  public enum Kind {
    SAMPLE,
    MERGED,
    AS_IT_IS,
    /** Its group ran out of memory. Only the heap counts. */
    OUT_OF_MEMORY
  }

  public JobEntry {
    requireNonNull(run);
    requireNonNull(job);
    requireNonNull(kind);
    requireNonNull(figures);
  }
}
