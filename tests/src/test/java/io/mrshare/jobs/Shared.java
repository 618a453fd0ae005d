package io.mrshare.jobs;

import io.mrshare.api.FilteringMapper;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.Partitioner;
import org.apache.hadoop.mapreduce.Reducer;

/** Jobs that have map output, map functions or filters in common. */
public final class Shared {
  private Shared() {}

  /** Its reducer shows every value that it gets. */
  public static void lists(Job job) {
    job.setMapperClass(Offsets.class);
    job.setMapOutputValueClass(LongWritable.class);
    job.setReducerClass(Lister.class);
    job.setNumReduceTasks(job.getConfiguration().getInt("reducers", 3));
  }

  public static void listsCombined(Job job) {
    lists(job);
    Formats.combineText(job);
  }

  public static void filtersSequence(Job job) {
    filters(job);
    Formats.readSequence(job);
  }

  public static void listsFirst(Job job) {
    lists(job);
    job.setReducerClass(First.class);
  }

  public static void badPartitioner(Job job) {
    lists(job);
    job.setPartitionerClass(Failing.class);
  }

  public static void badReducer(Job job) {
    lists(job);
    job.setReducerClass(Broken.class);
  }

  public static void named(Job job) {
    job.setMapperClass(Named.class);
  }

  public static void filtersWords(Job job) {
    job.setMapperClass(FilteredWords.class);
  }

  public static void numbers(Job job) {
    job.setMapperClass(Numbering.class);
  }

  public static void filters(Job job) {
    job.setMapperClass(Filtered.class);
  }

  /**
   * Each word with its line's offset; twice, if it is as long as {@code doubled}. It fails at the
   * offset {@code failing}.
   */
  static final class Offsets extends Mapper<LongWritable, Text, Text, LongWritable> {
    @Override
    protected void map(LongWritable offset, Text line, Context context)
        throws IOException, InterruptedException {
      Configuration conf = context.getConfiguration();
      if (offset.get() >= conf.getLong("failing", Long.MAX_VALUE)) {
        throw new IllegalStateException("on purpose");
      }
      for (String word : line.toString().split(" ")) {
        if (!word.isEmpty() && conf.get("without", "").indexOf(word.charAt(0)) < 0) {
          for (int copy = word.length() == conf.getInt("doubled", 0) ? 2 : 1; copy > 0; copy--) {
            context.write(new Text(word), offset);
          }
          context.getCounter("words", "kept").increment(1);
        }
      }
    }
  }

  static final class Lister extends Reducer<Text, LongWritable, Text, Object> {
    @Override
    protected void reduce(Text word, Iterable<LongWritable> offsets, Context context)
        throws IOException, InterruptedException {
      List<Long> all = new ArrayList<>();
      offsets.forEach(offset -> all.add(offset.get()));
      Collections.sort(all);
      context.write(word, new Text(all.toString()));
    }
  }

  /** It leaves the values unread. */
  static final class First extends Reducer<Text, LongWritable, Text, Object> {
    @Override
    protected void reduce(Text word, Iterable<LongWritable> offsets, Context context)
        throws IOException, InterruptedException {
      context.write(word, NullWritable.get());
    }
  }

  static final class Broken extends Reducer<Text, LongWritable, Text, Object> {
    @Override
    protected void reduce(Text word, Iterable<LongWritable> offsets, Context context) {
      throw new IllegalStateException("on purpose");
    }
  }

  static final class Failing extends Partitioner<Text, Object> {
    @Override
    public int getPartition(Text word, Object value, int partitions) {
      return word.getLength() == 10 ? -1 : 0;
    }
  }

  static final class Named extends Mapper<Object, Object, Text, IntWritable> {
    @Override
    protected void map(Object key, Object value, Context context)
        throws IOException, InterruptedException {
      context.write(new Text(context.getJobName()), Words.ONE);
    }
  }

  /**
   * Keeps the lines that hold each of the letters in {@code needs}. Its last filter throws on the
   * empty lines that its first drops.
   */
  static class Filtered extends FilteringMapper<LongWritable, Text, Text, IntWritable> {
    @Override
    protected void declare(io.mrshare.api.Filters<LongWritable, Text> filters, Context context) {
      filters.add("not empty", (offset, line) -> line.toString().matches(".*\\S.*"));
      for (String letter : context.getConfiguration().getStrings("needs")) {
        filters.add("has " + letter, (offset, line) -> line.toString().contains(letter));
      }
      filters.add("starts early", (offset, line) -> line.toString().charAt(0) < 'p');
    }

    @Override
    protected void mapPassed(LongWritable offset, Text line, Context context)
        throws IOException, InterruptedException {
      context.write(line, Words.ONE);
    }
  }

  /** The same filters, on each word. */
  static final class FilteredWords extends Filtered {
    @Override
    public void run(Context context) throws IOException, InterruptedException {
      setup(context);
      while (context.nextKeyValue()) {
        for (String word : context.getCurrentValue().toString().split(" ")) {
          map(context.getCurrentKey(), new Text(word), context);
        }
      }
    }
  }

  static final class Numbering extends Mapper<Object, Object, Text, IntWritable> {
    private static int lines;

    @Override
    protected void map(Object key, Object value, Context context)
        throws IOException, InterruptedException {
      context.write(new Text(String.valueOf(++lines)), Words.ONE);
    }
  }
}
