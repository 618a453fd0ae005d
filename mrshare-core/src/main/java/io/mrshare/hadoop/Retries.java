package io.mrshare.hadoop;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tries again where a file system's passing fault would cost a whole group. */
public final class Retries {
  private static final Logger LOG = LoggerFactory.getLogger(Retries.class);

  /** As often as Hadoop tries a task. */
  private static final int TRIES = 4;

  private static final long PAUSE_MILLIS = 100;

  private Retries() {}

  /** Work that may be done again after it has failed. */
  public interface Step<T> {
    T run() throws IOException;
  }

  /** A file that is missing stays so. */
  public static <T> T run(Step<T> step) throws IOException {
    for (int tries = 1; ; tries++) {
      try {
        return step.run();
      } catch (FileNotFoundException | NoSuchFileException e) {
        throw e;
      } catch (IOException e) {
        if (tries == TRIES || Thread.currentThread().isInterrupted()) {
          throw e;
        }
        LOG.warn("Trying again, after {}", e.toString());
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(PAUSE_MILLIS * (tries - 1) * tries));
      }
    }
  }
}
