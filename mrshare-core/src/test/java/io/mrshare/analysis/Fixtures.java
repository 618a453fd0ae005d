package io.mrshare.analysis;

import java.time.Duration;
import java.util.Optional;

/** What several tests need. */
public final class Fixtures {
  private Fixtures() {}

  /** With a clock that stands still, so that no result depends on the machine. */
  public static Budget untimed() {
    return new Budget(() -> 0, Duration.ZERO, 64L << 20);
  }

  public static ClassFiles siteClasses() {
    return siteClasses(untimed());
  }

  static ClassFiles siteClasses(Budget budget) {
    return new ClassFiles(file -> Optional.empty(), budget);
  }
}
