package io.mrshare.jobs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Locale;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.lib.output.TextOutputFormat;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;

/** Jobs whose tasks are split. */
public final class Stragglers {
  private Stragglers() {}

  /** It waits {@code pause.line} for each line, and {@code pause.value} for each value. */
  public static void pauses(Job job) {
    job.setMapperClass(PausingMapper.class);
    job.setReducerClass(PausingReducer.class);
  }

  public static void looksUp(Job job) {
    job.setMapperClass(Suffixing.class);
  }

  /**
   * As {@link Faults#strike} says, at a step of a hand-over such as {@code helper-record} or {@code
   * owner-write}.
   */
  public static void fails(Job job) {
    boolean inReduce = job.getConfiguration().get("fault.in").endsWith("reduce");
    job.getConfiguration().setBoolean("mrshare.skew.safe.map", !inReduce);
    job.getConfiguration().setBoolean("mrshare.skew.safe.reduce", inReduce);
    job.setMapperClass(FailingMapper.class);
    job.setReducerClass(FailingReducer.class);
    job.setOutputFormatClass(FailingOutput.class);
    job.setNumReduceTasks(inReduce ? 1 : 0);
  }

  private static void step(TaskAttemptContext context, String step) {
    boolean helper =
        Thread.getAllStackTraces().keySet().stream()
            .anyMatch(thread -> thread.getName().contains("-helper-"));
    Faults.strike(
        context.getConfiguration(),
        (helper ? "helper-" : "owner-")
            + step
            + "-"
            + context.getTaskAttemptID().getTaskType().name().toLowerCase(Locale.ROOT));
  }

  static final class PausingMapper extends Words {
    @Override
    protected void setup(Context context) {
      context.getCounter("tasks", "set up").increment(1);
    }

    @Override
    protected void map(Object key, Object value, Context context)
        throws IOException, InterruptedException {
      Thread.sleep(context.getConfiguration().getLong("pause.line", 0));
      super.map(key, value, context);
    }
  }

  /** With the text of the cache file {@code side}. */
  static final class Suffixing extends Words {
    private String suffix;

    @Override
    protected void setup(Context context) throws IOException {
      suffix = Files.readString(Paths.get("side"));
    }

    @Override
    protected void map(Object key, Object value, Context context)
        throws IOException, InterruptedException {
      super.map(key, value + suffix, context);
    }
  }

  static final class PausingReducer extends Reducer<Text, IntWritable, Text, IntWritable> {
    private final IntWritable sum = new IntWritable();

    @Override
    protected void reduce(Text word, Iterable<IntWritable> counts, Context context)
        throws IOException, InterruptedException {
      sum.set(0);
      for (IntWritable count : counts) {
        Thread.sleep(context.getConfiguration().getLong("pause.value", 0));
        sum.set(sum.get() + count.get());
      }
      context.write(word, sum);
    }

    @Override
    protected void cleanup(Context context) {
      context.getCounter("tasks", "cleaned up").increment(1);
    }
  }

  static final class FailingMapper extends Words {
    private int records;

    @Override
    protected void setup(Context context) {
      step(context, "setup");
    }

    @Override
    protected void map(Object key, Object value, Context context)
        throws IOException, InterruptedException {
      super.map(key, value, context);
      step(context, ++records == 3 ? "record" : "");
    }

    @Override
    protected void cleanup(Context context) {
      context.getConfiguration().setBoolean("cut", true);
      step(context, "cleanup");
    }
  }

  static final class FailingReducer extends IntSumReducer<Text> {
    private int keys;

    @Override
    public void reduce(Text word, Iterable<IntWritable> counts, Context context)
        throws IOException, InterruptedException {
      super.reduce(word, counts, context);
      step(context, ++keys == 3 ? "record" : "");
    }

    @Override
    protected void cleanup(Context context) {
      context.getConfiguration().setBoolean("cut", true);
      step(context, "cleanup");
    }
  }

  static final class FailingOutput extends TextOutputFormat<Object, Object> {
    @Override
    public RecordWriter<Object, Object> getRecordWriter(TaskAttemptContext task)
        throws IOException, InterruptedException {
      RecordWriter<Object, Object> writer = super.getRecordWriter(task);
      return new RecordWriter<>() {
        @Override
        public void write(Object key, Object value) throws IOException, InterruptedException {
          writer.write(key, value);
          step(task, task.getConfiguration().getBoolean("cut", false) ? "write" : "");
        }

        @Override
        public void close(TaskAttemptContext context) throws IOException, InterruptedException {
          step(task, "close");
          writer.close(context);
        }
      };
    }
  }
}
