package io.mrshare.jobs;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.locks.LockSupport;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;
import org.apache.hadoop.util.ExitUtil;

/** A driver that may share its JVM. Arguments: kind, input, output. */
public final class Hosted {
  private Hosted() {}

  public static void main(String[] args) throws Exception {
    System.out.println(
        args[2] + " is number " + ++Count.drivers + ", with " + new Configuration().get("letters"));
    System.err.println("process " + new File("/proc/self").getCanonicalFile().getName());
    switch (args[0]) {
      case "throws" -> throw new IllegalStateException("on purpose");
      case "exits" -> {
        Thread writer = new Thread(() -> keepWriting(args[2]));
        writer.start();
        try {
          Runtime.getRuntime().exit(3);
        } finally {
          System.out.println("past the exit");
        }
      }
      case "terminates" -> ExitUtil.terminate(4);
      case "hangs" -> keepWriting(args[2]);
      case "waits" -> {
        // Until the one that hangs has been silent for a second.
        File beat = new File("out-hangs.beat");
        while (!beat.exists() || System.currentTimeMillis() - beat.lastModified() < 1000) {
          Thread.sleep(50);
        }
        System.exit(run(args));
      }
      case "returns" -> new Thread(() -> System.out.println("late " + run(args))).start();
      case "closes" -> {
        FileSystem.get(new Configuration()).close();
        System.out.close();
        System.exit(run(args));
      }
      default -> System.exit(run(args));
    }
  }

  private static void keepWriting(String output) {
    for (long beat = 0; ; beat++) {
      try {
        java.nio.file.Files.writeString(
            java.nio.file.Path.of(output.replace('/', '-') + ".beat"),
            beat + " " + System.currentTimeMillis());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      LockSupport.parkNanos(20_000_000);
    }
  }

  private static int run(String[] args) {
    try {
      Job job = Job.getInstance(new Configuration(), args[2]);
      job.setJarByClass(Hosted.class);
      job.setMapperClass(Words.class);
      job.setReducerClass(IntSumReducer.class);
      job.setOutputKeyClass(Text.class);
      job.setOutputValueClass(IntWritable.class);
      FileInputFormat.setInputPaths(job, args[1]);
      FileOutputFormat.setOutputPath(job, new Path(args[2]));
      return job.waitForCompletion(true) ? 0 : 1;
    } catch (IOException | InterruptedException | ClassNotFoundException e) {
      throw new IllegalStateException(e);
    }
  }

  static final class Count {
    static int drivers;

    private Count() {}
  }
}
