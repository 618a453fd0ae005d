package io.mrshare.protocol.group;

import org.apache.hadoop.fs.Path;

/**
 * A task writes map output for the reuse store as a draft, which the coordinator then publishes.
 */
public final class ReuseDrafts {
  private static final String INFIX = ".draft-";

  private ReuseDrafts() {}

  /** Where one attempt writes for a member of its group. */
  public static Path pathOf(Path entry, String attempt, int member) {
    return entry.suffix(INFIX + attempt + "-" + member);
  }

  public static boolean isDraft(Path file) {
    return file.getName().contains(INFIX);
  }
}
