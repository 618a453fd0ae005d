package io.mrshare.coordinator.engine;

import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.TaskType;

/** Where a site runs helpers: JVMs like those of a job's tasks. */
public interface Helpers {
  /** A helper that has been asked for. */
  interface Helper {
    /** Also while it waits for its place. */
    boolean isAlive();

    void stop();
  }

  /**
   * How things stand.
   *
   * @param idleCores infinite where only free slots tell
   * @param wanted how many helpers should make way now, because real work is waiting for their
   *     slots
   */
  record Room(double idleCores, int wanted) {}

  /** Adds to the configuration of a group whose tasks may be split. */
  default void prepare(Configuration group) {}

  /** The address under which tasks and helpers reach this JVM. */
  String host();

  /** How long a helper is taken to need for its start, until one has been timed. */
  double startSeconds();

  /** It is asked twice a second while long tasks run, and may take a moment. */
  Room room() throws IOException;

  /**
   * How many more helpers for these tasks there is memory for. Like the methods below, it does not
   * wait.
   */
  int freeSlots(StagedJob job, TaskType type);

  Helper start(StagedJob job, TaskType type, String name) throws IOException;
}
