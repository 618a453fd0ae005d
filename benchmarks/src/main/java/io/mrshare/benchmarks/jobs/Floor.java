package io.mrshare.benchmarks.jobs;

import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.lib.map.WrappedMapper;
import org.apache.hadoop.mapreduce.task.MapContextImpl;
import org.apache.hadoop.util.LineReader;

/**
 * The floor: one thread, one scan, every job's map function, and the output dropped. Arguments: the
 * jobs' class, the input folder, and each job's letters or text.
 */
public final class Floor {
  private static long pairs;

  private Floor() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    boolean words = args[0].equals(FilteredWordCount.class.getName());
    List<Counting> mappers = new ArrayList<>();
    List<Mapper<LongWritable, Text, Text, IntWritable>.Context> contexts = new ArrayList<>();
    for (String filter : List.of(args).subList(2, args.length)) {
      Counting mapper = words ? new FilteredWordCount.Words() : new LogScan.Paths();
      Mapper<LongWritable, Text, Text, IntWritable>.Context context =
          context(words ? FilteredWordCount.LETTERS : LogScan.TEXT, filter);
      mapper.start(context);
      mappers.add(mapper);
      contexts.add(context);
    }
    Text line = new Text();
    LongWritable offset = new LongWritable();
    for (File file : requireNonNull(new File(args[1]).listFiles())) {
      try (InputStream in = new FileInputStream(file);
          LineReader lines =
              new LineReader(
                  file.getName().endsWith(".gz") ? new GZIPInputStream(in, 64 << 10) : in)) {
        while (lines.readLine(line) > 0) {
          for (int i = 0; i < mappers.size(); i++) {
            mappers.get(i).take(offset, line, contexts.get(i));
          }
        }
      }
    }
    System.out.println(pairs + " pairs");
  }

  private static Mapper<LongWritable, Text, Text, IntWritable>.Context context(
      String key, String value) {
    JobConf conf = new JobConf(false);
    conf.set(key, value);
    RecordWriter<Text, IntWritable> dropper =
        new RecordWriter<>() {
          @Override
          public void write(Text word, IntWritable count) {
            pairs++;
          }

          @Override
          public void close(TaskAttemptContext context) {
            // Nothing was kept.
          }
        };
    return new WrappedMapper<LongWritable, Text, Text, IntWritable>()
        .getMapContext(
            new MapContextImpl<>(conf, new TaskAttemptID(), null, dropper, null, null, null));
  }
}
