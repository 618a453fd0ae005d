package io.mrshare.jobs;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.locks.LockSupport;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.JobContext;
import org.apache.hadoop.mapreduce.OutputCommitter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.lib.output.FileOutputCommitter;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;
import org.apache.hadoop.mapreduce.lib.output.TextOutputFormat;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;

/** A word count that goes wrong: {@code fault} says how, and {@code fault.in} where. */
public final class Faults {
  private Faults() {}

  public static void job(Job job) {
    job.setMapperClass(FaultyMapper.class);
    job.setCombinerClass(FaultyCombiner.class);
    job.setReducerClass(FaultyReducer.class);
    job.setSortComparatorClass(FaultyOrder.class);
    job.setOutputFormatClass(FaultyOutput.class);
    job.setNumReduceTasks(2);
  }

  /** As many drivers do before they submit. */
  public static void clearsOutput(Job job) throws IOException {
    Path output = FileOutputFormat.getOutputPath(job);
    output.getFileSystem(job.getConfiguration()).delete(output, true);
  }

  public static void failsOnEveryLine(Job job) {
    job.setMapperClass(FailingMapper.class);
  }

  public static void failsInFirstAttempts(Job job) {
    job.setMapperClass(Unsteady.class);
  }

  public static void reducesSlowlyOnAWorker(Job job) {
    job.setReducerClass(SlowOnAWorker.class);
    job.setNumReduceTasks(4);
  }

  public static void keepsTable(Job job) {
    job.setMapperClass(TableMapper.class);
  }

  static void strike(Configuration conf, String place) {
    if (!place.equals(conf.get("fault.in"))) {
      return;
    }
    try {
      // With a marker file the fault strikes once, and leaves its process id there.
      String marker = conf.get("fault.once");
      if (marker != null) {
        Files.writeString(
            Paths.get(marker), ProcessHandle.current().pid() + "\n", StandardOpenOption.CREATE_NEW);
      }
    } catch (IOException struckBefore) {
      return;
    }
    switch (conf.get("fault")) {
      case "exit" -> System.exit(7);
      case "halt" -> Runtime.getRuntime().halt(9);
      case "memory" -> throw new OutOfMemoryError("on purpose");
      case "pause" -> {
        while (!new File(conf.get("fault.once") + ".go").exists()) {
          LockSupport.parkNanos(50_000_000);
        }
      }
      case "hang" -> {
        while (true) {
          LockSupport.parkNanos(1_000_000_000);
          Thread.interrupted();
        }
      }
      default -> throw new IllegalStateException("on purpose in " + place);
    }
  }

  /** Strikes in the second task, so that the first has already committed. */
  private static void strikeLate(TaskAttemptContext context, String place) {
    if (context.getTaskAttemptID().getTaskID().getId() == 1) {
      strike(context.getConfiguration(), place);
    }
  }

  static final class FaultyMapper extends Words {
    @Override
    protected void setup(Context context) {
      strikeLate(context, "map");
    }
  }

  static final class FailingMapper extends Words {
    @Override
    protected void map(Object key, Object value, Context context) {
      throw new IllegalStateException("on purpose");
    }
  }

  /** Its second task fails in so many {@code failed.attempts}. */
  static final class Unsteady extends Words {
    @Override
    protected void cleanup(Context context) throws IOException {
      if (context.getTaskAttemptID().getTaskID().getId() == 1
          && context.getTaskAttemptID().getId()
              < context.getConfiguration().getInt("failed.attempts", 1)) {
        throw new IOException("on purpose, for now");
      }
    }
  }

  /** Holds 70 MB from its set-up on. */
  static final class TableMapper extends Words {
    private byte[][] table;

    @Override
    protected void setup(Context context) throws InterruptedException {
      table = new byte[700][100_000];
      // Long enough for the others to have made theirs.
      Thread.sleep(context.getConfiguration().getLong("hold", 0));
    }

    @Override
    protected void cleanup(Context context) {
      context.getCounter("table", "rows").increment(table.length);
    }
  }

  static final class SlowOnAWorker extends IntSumReducer<Text> {
    @Override
    protected void setup(Context context) throws InterruptedException {
      Thread.sleep(System.getProperty("sun.java.command").contains(".worker.") ? 300_000 : 0);
    }
  }

  static final class FaultyCombiner extends IntSumReducer<Text> {
    @Override
    protected void setup(Context context) {
      strikeLate(context, "combine");
    }
  }

  static final class FaultyReducer extends IntSumReducer<Text> {
    @Override
    protected void cleanup(Context context) {
      strikeLate(context, "reduce");
    }
  }

  static final class FaultyOrder extends Text.Comparator {
    @Override
    public int compare(
        byte[] left, int leftStart, int leftLength, byte[] right, int rightStart, int rightLength) {
      if (!getConf().getBoolean("mapreduce.task.ismap", false)) {
        strike(getConf(), "shuffle");
      }
      return super.compare(left, leftStart, leftLength, right, rightStart, rightLength);
    }
  }

  static final class FaultyOutput extends TextOutputFormat<Text, IntWritable> {
    @Override
    public synchronized OutputCommitter getOutputCommitter(TaskAttemptContext context)
        throws IOException {
      return new FileOutputCommitter(getOutputPath(context), context) {
        @Override
        public void setupJob(JobContext job) throws IOException {
          super.setupJob(job);
          strike(job.getConfiguration(), "job-setup");
        }

        @Override
        public void commitTask(TaskAttemptContext task) throws IOException {
          strikeLate(task, "task-commit");
          super.commitTask(task);
        }

        @Override
        public void commitJob(JobContext job) throws IOException {
          strike(job.getConfiguration(), "job-commit");
          super.commitJob(job);
          if (job.getConfiguration().get("commits") != null) {
            Files.writeString(
                Paths.get(job.getConfiguration().get("commits")),
                job.getJobName() + "\n",
                StandardOpenOption.CREATE,
                StandardOpenOption.APPEND);
          }
          strike(job.getConfiguration(), "after-commit");
        }
      };
    }
  }
}
