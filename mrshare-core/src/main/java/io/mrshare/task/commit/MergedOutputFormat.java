package io.mrshare.task.commit;

import org.apache.hadoop.mapreduce.OutputCommitter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.lib.output.NullOutputFormat;

/** The output format of a group. Members write through their own; this one brings the committer. */
public final class MergedOutputFormat extends NullOutputFormat<Object, Object> {
  @Override
  public OutputCommitter getOutputCommitter(TaskAttemptContext context) {
    return new MergedCommitter();
  }
}
