package io.mrshare.coordinator.rounds;

import static java.util.Objects.requireNonNullElse;

import io.mrshare.plan.waiting.WaitPolicy;
import io.mrshare.store.journal.Journal;
import java.io.IOException;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/**
 * When each input has lately been read, and whether by several jobs at once. It goes by the times
 * of submissions, so a job that no longer waits can earn its wait back. Not thread-safe.
 */
public final class InputHistory {
  /** After so many submissions in a row that met no other, a job does not wait. */
  public static final int LONELY = 3;

  private static final String PREFIX = "input/";
  private static final int MAX_INPUTS = 5000;
  private static final int MAX_OF_JOB = 100;

  private final Window window;
  private final Map<String, Entry> inputs;

  /**
   * An input's record in the journal.
   *
   * @param last when a job over it was last submitted
   * @param lonely how many in a row, up to that one, found no other in their window
   * @param arrivals of its last jobs that were not small; an earlier release has stored none
   */
  record Entry(long last, int lonely, List<Long> arrivals) {
    Entry {
      arrivals = requireNonNullElse(arrivals, List.of());
    }
  }

  public InputHistory(Journal journal, Window window) throws IOException {
    this.window = window;
    inputs = journal.startingWith(PREFIX, Entry.class);
  }

  /** Returns whether the job has nothing to wait for, and adds to the journal's {@code changes}. */
  public boolean note(List<String> digests, long submitted, Map<String, Object> changes) {
    if (digests.size() > MAX_OF_JOB) {
      return false;
    }
    boolean lonely = !digests.isEmpty();
    for (String digest : digests) {
      lonely &= add(digest, submitted, changes).lonely > LONELY;
    }
    return lonely;
  }

  /** The same where no window is set: returns how many seconds the job should wait. */
  public int decide(
      List<String> digests, long submitted, double savingSeconds, Map<String, Object> changes) {
    int seconds = 0;
    for (String digest : digests.size() > MAX_OF_JOB ? List.<String>of() : digests) {
      seconds =
          Math.max(
              seconds, WaitPolicy.seconds(add(digest, submitted, changes).arrivals, savingSeconds));
    }
    return seconds;
  }

  private Entry add(String digest, long submitted, Map<String, Object> changes) {
    Entry before = inputs.getOrDefault(PREFIX + digest, new Entry(0, 0, List.of()));
    Entry now =
        new Entry(
            submitted,
            submitted <= window.end(before.last) ? 0 : Math.min(LONELY, before.lonely) + 1,
            window.isFixed() ? before.arrivals : WaitPolicy.remember(before.arrivals, submitted));
    inputs.put(PREFIX + digest, now);
    changes.put(PREFIX + digest, now);
    if (inputs.size() > MAX_INPUTS) {
      String oldest =
          Collections.min(
                  inputs.entrySet(), Comparator.comparingLong(input -> input.getValue().last))
              .getKey();
      inputs.remove(oldest);
      changes.put(oldest, Journal.REMOVED);
    }
    return now;
  }
}
