package io.mrshare.coordinator.engine;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.v2.LogParams;
import org.apache.hadoop.security.Credentials;

/** Where a site runs workers: in containers of MRShare's application, or as child processes. */
public interface WorkerSite {
  /** A worker's JVM, from when it is asked for. Its methods do not wait, but for {@link #kill}. */
  interface Jvm {
    /** Also while it waits for its place. */
    boolean isAlive();

    /** Whether it has its place. */
    default boolean isPlaced() {
      return true;
    }

    /** Whether the site is about to take that place back. */
    default boolean isPreempted() {
      return false;
    }

    /** How it has ended, as the rest of a sentence about it. */
    String ending();

    /** Gives its place back, whether or not it has ended. */
    void stop();

    /** The same, and returns when it runs no more. */
    void kill() throws InterruptedException;

    /** What {@link #adopt} knows it by. */
    String id();

    /** Where people find the log of a piece of its work. */
    String log(String title);

    /** The same for {@code mapred job -logs}. */
    default Optional<LogParams> containerLogs() {
      return Optional.empty();
    }
  }

  /**
   * How things stand.
   *
   * @param idleCores infinite where only free slots tell
   * @param wanted how many helpers should make way now, because real work is waiting for their
   *     slots
   */
  record Room(double idleCores, int wanted) {}

  /** Adds to the configuration of an application whose tasks may be split. */
  default void prepare(Configuration group) {}

  /** The address under which tasks and workers reach this JVM. */
  String host();

  /** How long a helper is taken to need for its start, until one has been timed. */
  double startSeconds();

  /** It is asked twice a second while there are workers, and may take a moment. */
  Room room() throws IOException;

  /** How many more such workers there is memory for. */
  int free(WorkerSpec spec);

  /** Embedded, the folder whose files this job's tasks see. Otherwise empty text. */
  default String directoryOf(JobConf job) {
    return "";
  }

  /**
   * {@code arguments} are the first of its main class, and {@code credentials} hold the pool's key.
   */
  Jvm start(WorkerSpec spec, List<String> arguments, Credentials credentials) throws IOException;

  /** A worker of an earlier coordinator that still runs. It ends when its group does. */
  default Optional<Execution> adopt(String id) throws IOException {
    return Optional.empty();
  }
}
