package io.mrshare.benchmarks.jobs;

import java.io.IOException;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;

/**
 * Counts the requests of each path among the log lines that hold a text. Arguments: text, input,
 * output.
 */
public final class LogScan {
  static final String TEXT = "text";

  private LogScan() {}

  public static void main(String[] args)
      throws IOException, InterruptedException, ClassNotFoundException {
    Job job = Counting.job(Paths.class, args[1], args[2]);
    job.getConfiguration().set(TEXT, args[0]);
    job.setCombinerClass(IntSumReducer.class);
    System.exit(job.waitForCompletion(true) ? 0 : 1);
  }

  static final class Paths extends Counting {
    private String text = "";

    @Override
    protected void setup(Context context) {
      text = context.getConfiguration().get(TEXT);
    }

    @Override
    protected void map(LongWritable offset, Text line, Context context)
        throws IOException, InterruptedException {
      String entry = line.toString();
      if (entry.contains(text)) {
        count(entry.split(" ", -1)[3], context);
      }
    }
  }
}
