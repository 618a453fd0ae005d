package io.mrshare.benchmarks.jobs;

import java.io.IOException;
import java.util.StringTokenizer;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;

/**
 * Counts the words that start with certain letters. Arguments: letters, whether to combine, input,
 * output.
 */
public final class FilteredWordCount {
  static final String LETTERS = "letters";

  private FilteredWordCount() {}

  public static void main(String[] args)
      throws IOException, InterruptedException, ClassNotFoundException {
    Job job = Counting.job(Words.class, args[2], args[3]);
    job.getConfiguration().set(LETTERS, args[0]);
    if (Boolean.parseBoolean(args[1])) {
      job.setCombinerClass(IntSumReducer.class);
    }
    System.exit(job.waitForCompletion(true) ? 0 : 1);
  }

  static final class Words extends Counting {
    private String letters = "";

    @Override
    protected void setup(Context context) {
      letters = context.getConfiguration().get(LETTERS);
    }

    @Override
    protected void map(LongWritable offset, Text line, Context context)
        throws IOException, InterruptedException {
      for (StringTokenizer words = new StringTokenizer(line.toString()); words.hasMoreTokens(); ) {
        String word = words.nextToken();
        if (letters.indexOf(Character.toLowerCase(word.charAt(0))) >= 0) {
          count(word, context);
        }
      }
    }
  }
}
