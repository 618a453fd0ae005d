package io.mrshare.jobs;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.StreamSupport;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.Partitioner;
import org.apache.hadoop.mapreduce.Reducer;

/** Jobs whose calls depend on each other. */
public final class Carrying {
  private Carrying() {}

  public static void runningTotal(Job job) {
    job.setReducerClass(Total.class);
  }

  public static void topWords(Job job) {
    job.setReducerClass(Top.class);
  }

  public static void combinesInMapper(Job job) {
    job.setMapperClass(Combining.class);
    job.setReducerClass(Stragglers.PausingReducer.class);
  }

  public static void dealsInTurn(Job job) {
    job.setPartitionerClass(InTurn.class);
    job.setNumReduceTasks(3);
  }

  /** It works on the local runner alone, where one JVM has the maps and the reduce. */
  public static void tellsItsReducer(Job job) {
    job.setMapperClass(Telling.class);
    job.setReducerClass(Told.class);
  }

  static final class Total extends Reducer<Text, IntWritable, Text, IntWritable> {
    private int total;

    @Override
    protected void reduce(Text word, Iterable<IntWritable> counts, Context context)
        throws IOException, InterruptedException {
      counts.forEach(count -> total += count.get());
      context.write(word, new IntWritable(total));
    }
  }

  static final class Top extends Reducer<Text, IntWritable, Object, Object> {
    private final TreeMap<Integer, String> top = new TreeMap<>();

    @Override
    protected void reduce(Text word, Iterable<IntWritable> counts, Context context) {
      top.put((int) StreamSupport.stream(counts.spliterator(), false).count(), word.toString());
      if (top.size() > 5) {
        top.pollFirstEntry();
      }
    }

    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      context.write(top, null);
    }
  }

  static final class Combining extends Mapper<Object, Text, Text, IntWritable> {
    private final Map<String, Integer> counts = new HashMap<>();

    @Override
    protected void map(Object offset, Text line, Context context) throws InterruptedException {
      Thread.sleep(context.getConfiguration().getLong("pause.line", 0));
      for (String word : line.toString().split(" ")) {
        counts.merge(word, 1, Integer::sum);
      }
    }

    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      for (Map.Entry<String, Integer> count : counts.entrySet()) {
        context.write(new Text(count.getKey()), new IntWritable(count.getValue()));
      }
    }
  }

  static final class InTurn extends Partitioner<Object, Object> {
    private int next;

    @Override
    public int getPartition(Object key, Object value, int partitions) {
      return next++ % partitions;
    }
  }

  static final class Telling extends Words {
    static String lastLine;

    @Override
    protected void map(Object key, Object value, Context context)
        throws IOException, InterruptedException {
      lastLine = value.toString();
      super.map(key, value, context);
    }
  }

  static final class Told extends Reducer<Text, IntWritable, Object, Object> {
    @Override
    protected void reduce(Text word, Iterable<IntWritable> counts, Context context)
        throws IOException, InterruptedException {
      context.write(word, Telling.lastLine);
    }
  }
}
