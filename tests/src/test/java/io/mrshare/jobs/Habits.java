package io.mrshare.jobs;

import java.io.File;
import java.io.FileWriter;
import java.io.IOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.Arrays;
import java.util.TimeZone;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.WritableComparator;
import org.apache.hadoop.io.compress.DefaultCodec;
import org.apache.hadoop.mapreduce.Cluster;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.JobContext;
import org.apache.hadoop.mapreduce.OutputCommitter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.lib.output.FileOutputCommitter;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;
import org.apache.hadoop.mapreduce.lib.output.TextOutputFormat;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;

/**
 * A word count that looks at its surroundings, or changes them. {@code habit.map}, {@code
 * habit.reduce} and {@code habit.commit} say how, and what it sees is in its output.
 */
public final class Habits {
  private Habits() {}

  public static void job(Job job) {
    job.setMapperClass(HabitMapper.class);
    job.setReducerClass(HabitReducer.class);
    job.setOutputFormatClass(HabitOutput.class);
  }

  public static void addsToFolder(Job job) {
    job(job);
    job.setOutputFormatClass(AnyFolder.class);
  }

  /** Emits all of each line's array, as {@code new String(value.getBytes(), charset)} would see. */
  public static void readsWholeArray(Job job) {
    job.setMapperClass(WholeArray.class);
  }

  @SuppressWarnings("deprecation")
  private static String act(String habit, JobContext job) throws Exception {
    Configuration conf = job.getConfiguration();
    switch (habit) {
      case "defines" -> Backwards.register();
      case "defines-by-reflection" ->
          WritableComparator.class
              .getMethod("define", Class.class, WritableComparator.class)
              .invoke(null, Text.class, new Backwards());
      case "sets-property" -> System.setProperty("habit", job.getJobName());
      case "sets-zone" -> TimeZone.setDefault(TimeZone.getTimeZone("Asia/Kathmandu"));
      case "adds-resource" -> Configuration.addDefaultResource("habit-site.xml");
      case "moves" -> FileSystem.get(conf).setWorkingDirectory(new Path("/elsewhere"));
      case "drops-checksums" -> FileSystem.get(conf).setWriteChecksum(false);
      case "closes-copy" -> FileSystem.getLocal(conf).close();
      case "writes-here" -> write(new File(job.getJobName().replace('/', '-') + ".note"));
      case "writes-temporary" -> {
        File file = new File(System.getProperty("java.io.tmpdir"), conf.get("name"));
        write(file);
        Files.delete(file.toPath());
      }
      case "sleeps" -> Thread.sleep(3000);
      case "connects" -> {
        try (Connection database = DriverManager.getConnection("jdbc:hsqldb:mem:habit")) {
          return database.getMetaData().getDriverName();
        }
      }
      case "counts-in-library" -> {
        return Class.forName("library.First")
            .getMethod("caller", String.class)
            .invoke(null, job.getJobName())
            .toString();
      }
      case "names-cache" -> {
        return Arrays.stream(job.getLocalCacheFiles())
            .map(file -> file.toUri().getScheme() + " " + file.getName())
            .toList()
            .toString();
      }
      case "lists-output" -> {
        Path notes = new Path(FileOutputFormat.getOutputPath(job), "note-*");
        return Arrays.stream(notes.getFileSystem(conf).globStatus(notes))
            .map(FileStatus::getPath)
            .map(Path::getName)
            .toList()
            .toString();
      }
      case "finds-job" -> {
        return "found " + (new Cluster(conf).getJob(job.getJobID()) != null);
      }
      case "reads-options" -> {
        return System.getProperty("site.option") + " " + System.getenv("SITE_VARIABLE");
      }
      default -> {}
    }
    return String.join(
        " ",
        System.getProperty("habit"),
        TimeZone.getDefault().getID(),
        conf.get("habit.key"),
        "moved " + FileSystem.get(conf).getWorkingDirectory().getName().equals("elsewhere"));
  }

  private static Text seen(String place, JobContext job) throws IOException {
    try {
      return new Text(place + ": " + act(job.getConfiguration().get("habit." + place, ""), job));
    } catch (Exception e) {
      // As lenient code does, so that a difference shows in the output.
      return new Text(place + " failed: " + e);
    }
  }

  private static void write(File file) throws IOException {
    try (Writer out = new FileWriter(file, StandardCharsets.UTF_8)) {
      out.write("note");
    }
  }

  /** Its jar may name it as a service. */
  public static final class Packed extends DefaultCodec {
    @Override
    public String getDefaultExtension() {
      return ".packed";
    }
  }

  static final class Backwards extends Text.Comparator {
    static void register() {
      define(Text.class, new Backwards());
    }

    @Override
    public int compare(byte[] left, int from, int length, byte[] right, int start, int size) {
      return super.compare(right, start, size, left, from, length);
    }
  }

  static final class WholeArray extends Words {
    @Override
    protected void map(Object key, Object value, Context context)
        throws IOException, InterruptedException {
      context.write(new Text(key + " " + Arrays.hashCode(((Text) value).getBytes())), ONE);
    }
  }

  static final class HabitMapper extends Words {
    @Override
    protected void setup(Context context) throws IOException, InterruptedException {
      context.write(seen("map", context), ONE);
    }

    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      Path note = FileOutputFormat.getPathForWorkFile(context, "note", "");
      note.getFileSystem(context.getConfiguration()).create(note).close();
    }
  }

  static final class HabitReducer extends IntSumReducer<Text> {
    @Override
    protected void setup(Context context) throws IOException, InterruptedException {
      context.write(seen("reduce", context), Words.ONE);
    }
  }

  static final class HabitOutput extends TextOutputFormat<Text, IntWritable> {
    @Override
    public synchronized OutputCommitter getOutputCommitter(TaskAttemptContext context)
        throws IOException {
      Path output = getOutputPath(context);
      return new FileOutputCommitter(output, context) {
        @Override
        public void commitJob(JobContext job) throws IOException {
          Text seen = seen("commit", job);
          try (var out =
              output.getFileSystem(job.getConfiguration()).create(new Path(output, "commit"))) {
            seen.write(out);
          }
          super.commitJob(job);
        }
      };
    }
  }

  /** Accepts an output folder that exists. */
  public static final class AnyFolder<K, V> extends TextOutputFormat<K, V> {
    @Override
    public void checkOutputSpecs(JobContext job) {}
  }
}
