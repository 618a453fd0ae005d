package io.mrshare.benchmarks.jobs;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.StringTokenizer;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;

/**
 * Finds the frequent pairs of words at some distance. The mapper counts in a table of its own,
 * which grows to about 200 MB over a split. Arguments: distance, input, output.
 */
public final class WordPairs {
  private static final String DISTANCE = "distance";
  private static final int FREQUENT = 20;

  private WordPairs() {}

  public static void main(String[] args)
      throws IOException, InterruptedException, ClassNotFoundException {
    Job job = Counting.job(Pairs.class, args[1], args[2]);
    job.getConfiguration().set(DISTANCE, args[0]);
    System.exit(job.waitForCompletion(true) ? 0 : 1);
  }

  static final class Pairs extends Counting {
    private final Map<String, Integer> counts = new HashMap<>();
    private final Deque<String> before = new ArrayDeque<>();
    private int distance;

    @Override
    protected void setup(Context context) {
      distance = context.getConfiguration().getInt(DISTANCE, 1);
    }

    @Override
    protected void map(LongWritable offset, Text line, Context context) {
      for (StringTokenizer words = new StringTokenizer(line.toString()); words.hasMoreTokens(); ) {
        String word = words.nextToken();
        if (before.size() == distance) {
          counts.merge(before.remove() + " " + word, 1, Integer::sum);
        }
        before.add(word);
      }
    }

    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      for (Map.Entry<String, Integer> pair : counts.entrySet()) {
        if (pair.getValue() >= FREQUENT) {
          context.write(new Text(pair.getKey()), new IntWritable(pair.getValue()));
        }
      }
    }
  }
}
