package io.mrshare.task.output;

import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.util.Progressable;

/**
 * The output format of members that are only prepared. A mapper that writes side files must fail
 * there, or its kept output would lack them.
 */
public final class NoOutput
    extends org.apache.hadoop.mapreduce.lib.output.NullOutputFormat<Object, Object> {
  private static final String REFUSAL = "a mapper that writes side files cannot be prepared";

  @Override
  public RecordWriter<Object, Object> getRecordWriter(TaskAttemptContext context) {
    throw new UnsupportedOperationException(REFUSAL);
  }

  /** For the older API. */
  public static final class Old
      extends org.apache.hadoop.mapred.lib.NullOutputFormat<Object, Object> {
    @Override
    public org.apache.hadoop.mapred.RecordWriter<Object, Object> getRecordWriter(
        FileSystem fs, JobConf conf, String name, Progressable progress) {
      throw new UnsupportedOperationException(REFUSAL);
    }
  }
}
