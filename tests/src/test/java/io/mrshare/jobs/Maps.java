package io.mrshare.jobs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.lib.chain.ChainMapper;
import org.apache.hadoop.mapreduce.lib.input.FileSplit;
import org.apache.hadoop.mapreduce.lib.map.MultithreadedMapper;

/** Things that mappers do. */
public final class Maps {
  private Maps() {}

  /** It keeps its output's name, by which a service knows it. */
  public static void unchanged(Job job) {}

  public static void plain(Job job) {
    job.setJobName("plain");
  }

  public static void identity(Job job) {
    job.setMapperClass(Mapper.class);
    job.setNumReduceTasks(0);
  }

  public static void mutatesInput(Job job) {
    job.setMapperClass(Vandal.class);
  }

  public static void describesTask(Job job) {
    job.setMapperClass(Describer.class);
    job.setNumReduceTasks(0);
  }

  public static void stopsEarly(Job job) {
    job.setMapperClass(FirstLines.class);
  }

  public static void keepsStatics(Job job) {
    job.setMapperClass(Numbering.class);
    job.setNumReduceTasks(0);
  }

  public static void manyCounters(Job job) {
    job.setMapperClass(Counting.class);
  }

  public static void multithreaded(Job job) {
    job.setMapperClass(MultithreadedMapper.class);
    @SuppressWarnings("unchecked")
    var words = (Class<? extends Mapper<Object, Object, Text, IntWritable>>) (Class<?>) Words.class;
    MultithreadedMapper.setMapperClass(job, words);
    MultithreadedMapper.setNumberOfThreads(job, 3);
  }

  public static void chained(Job job) throws IOException {
    ChainMapper.addMapper(
        job,
        Mapper.class,
        LongWritable.class,
        Text.class,
        LongWritable.class,
        Text.class,
        new Configuration(false));
    ChainMapper.addMapper(
        job,
        Words.class,
        LongWritable.class,
        Text.class,
        Text.class,
        IntWritable.class,
        new Configuration(false));
  }

  /** Emits whether it has the heap of the setting {@code heap.mb}, and counts its directory. */
  public static void needsHeap(Job job) {
    job.setMapperClass(NeedsHeap.class);
  }

  static final class NeedsHeap extends Mapper<LongWritable, Text, Text, IntWritable> {
    @Override
    protected void map(LongWritable offset, Text line, Context context)
        throws IOException, InterruptedException {
      boolean enough =
          Runtime.getRuntime().maxMemory() >> 20 >= context.getConfiguration().getInt("heap.mb", 0);
      String directory = FileSystem.get(context.getConfiguration()).getWorkingDirectory().getName();
      context.getCounter("directory", directory).increment(1);
      context.write(new Text(enough ? "enough" : "too little"), new IntWritable(1));
    }
  }

  public static void readsSideFile(Job job) {
    job.setMapperClass(SideFile.class);
  }

  public static void callsLibrary(Job job) {
    job.setMapperClass(LibraryUser.class);
  }

  public static void setsProperty(Job job) {
    job.setMapperClass(PropertyUser.class);
  }

  public static void usesScratchFile(Job job) {
    job.setMapperClass(ScratchFileUser.class);
  }

  static final class Vandal extends Words {
    @Override
    protected void map(Object key, Object value, Context context)
        throws IOException, InterruptedException {
      super.map(key, value, context);
      Arrays.fill(((Text) value).getBytes(), (byte) '#');
      ((LongWritable) key).set(-1);
    }
  }

  static final class Describer extends Mapper<Object, Object, Object, Object> {
    private int lines;

    @Override
    protected void map(Object key, Object value, Context context) {
      lines++;
    }

    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      FileSplit split = (FileSplit) context.getInputSplit();
      Configuration conf = context.getConfiguration();
      context.write(
          split,
          List.of(
              lines,
              context.getCounter(TaskCounter.MAP_INPUT_RECORDS).getValue(),
              context.getTaskAttemptID().getTaskID().getId(),
              conf.get("mapreduce.task.partition"),
              conf.get("mapreduce.job.maps"),
              context.getJobName(),
              context.getNumReduceTasks(),
              conf.get("mapreduce.job.id").equals(context.getJobID().toString()),
              split.getPath().getFileSystem(conf).getClass().getSimpleName().contains("Sharing"),
              Thread.currentThread()
                      .getContextClassLoader()
                      .getResource("io/mrshare/jobs/Driver.class")
                  != null));
    }
  }

  static final class FirstLines extends Words {
    @Override
    public void run(Context context) throws IOException, InterruptedException {
      for (int i = 0; i < 3 && context.nextKeyValue(); i++) {
        map(context.getCurrentKey(), context.getCurrentValue(), context);
      }
    }
  }

  static final class Numbering extends Mapper<Object, Object, Object, Object> {
    private static int number;

    @Override
    protected void map(Object key, Object value, Context context)
        throws IOException, InterruptedException {
      context.write(++number, value);
    }
  }

  static final class Counting extends Words {
    @Override
    protected void cleanup(Context context) {
      IntStream.range(0, 70)
          .forEach(
              i ->
                  context
                      .getCounter("many", context.getJobName().replace('/', '-') + i)
                      .increment(i));
    }
  }

  /** Emits the text of the file that {@code side} names. */
  static final class SideFile extends Words {
    @Override
    protected void setup(Context context) throws IOException, InterruptedException {
      context.write(
          new Text(
              "side:"
                  + Files.readString(Paths.get(context.getConfiguration().get("side"))).strip()),
          ONE);
    }
  }

  static final class LibraryUser extends Words {
    @Override
    protected void setup(Context context) throws IOException, InterruptedException {
      try {
        context.write(
            new Text(
                context
                    .getConfiguration()
                    .getClassByName("library.Version")
                    .getField("NAME")
                    .get(null)
                    .toString()),
            ONE);
      } catch (ReflectiveOperationException e) {
        throw new IOException(e);
      }
    }
  }

  static final class PropertyUser extends Words {
    @Override
    protected void setup(Context context) {
      System.setProperty("whose", context.getJobName());
    }

    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      context.write(new Text(System.getProperty("whose")), ONE);
    }
  }

  static final class ScratchFileUser extends Words {
    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      var scratch = Files.createTempFile(Paths.get(""), "scratch", ".txt");
      Files.delete(scratch);
    }
  }
}
