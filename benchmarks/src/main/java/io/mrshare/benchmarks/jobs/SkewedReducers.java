package io.mrshare.benchmarks.jobs;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Reducer;

/** The reducers of {@link Skewed}. */
final class SkewedReducers {
  private SkewedReducers() {}

  /** A score for each posting. */
  static final class Index extends Reducer<Text, LongWritable, Text, LongWritable> {
    @Override
    protected void reduce(Text word, Iterable<LongWritable> places, Context context)
        throws IOException, InterruptedException {
      long score = 0;
      for (LongWritable place : places) {
        score += Skewed.cost(place.get());
      }
      context.write(word, new LongWritable(score));
    }
  }

  /** Compares each of a key's values with every other. */
  static final class Pairs extends Reducer<Text, LongWritable, Text, LongWritable> {
    @Override
    protected void reduce(Text word, Iterable<LongWritable> places, Context context)
        throws IOException, InterruptedException {
      List<Long> earlier = new ArrayList<>();
      long score = 0;
      for (LongWritable place : places) {
        for (long other : earlier) {
          score += Skewed.cost(other ^ place.get());
        }
        earlier.add(place.get());
      }
      context.write(word, new LongWritable(score));
    }
  }
}
