package io.mrshare.task.members;

import java.io.IOException;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;

/** A member's mapper or reducer, with its input. */
public interface MemberFunction {
  /**
   * Sets the function up, runs it and cleans up. Returns the context with which to close its
   * writer.
   */
  TaskAttemptContext run(Opener<? extends RecordWriter<Object, Object>> output) throws Exception;

  /** Is called once, at the step where a stock task opens its writer. */
  interface Opener<T> {
    T open() throws IOException, InterruptedException, ClassNotFoundException;
  }
}
