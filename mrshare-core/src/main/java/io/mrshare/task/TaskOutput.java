package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.collect.SortMemory;
import io.mrshare.internals.MapOutputFiles;
import java.io.DataInput;
import java.io.IOException;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.jspecify.annotations.Nullable;

/**
 * Where the owner of a task puts one member's pairs: its own, and those that helpers have staged.
 */
abstract sealed class TaskOutput extends RecordWriter<Object, Object>
    permits ShuffleOutput, FileOutput {
  /** {@code files} is absent in a group without reducers, and {@code probe} outside a sample. */
  static TaskOutput ofMap(
      MemberTask task, @Nullable MapOutputFiles files, SortMemory memory, @Nullable Probe probe)
      throws IOException, InterruptedException, ClassNotFoundException {
    return task.shuffles()
        ? new ShuffleOutput(task, requireNonNull(files), memory, probe)
        : new FileOutput(task, TaskCounter.MAP_OUTPUT_RECORDS);
  }

  abstract void takeIn(DataInput staged) throws IOException, InterruptedException;

  /** About how long the pairs so far would have taken to pass through a file to the owner. */
  abstract double takingSeconds();

  /** Why pairs like those so far could not be staged, or empty text. */
  String obstacle() {
    return "";
  }

  /** After a failure. */
  void release() {}
}
