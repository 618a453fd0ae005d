package io.mrshare.benchmarks.jobs;

import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;

/**
 * Groups the log lines whose size is in a range by client and time, and adds up their bytes for
 * each client: a secondary sort, with the whole line as its value and no combiner. Arguments: the
 * range as FROM-UNTIL, input, output.
 */
@SuppressWarnings("SameNameButDifferent")
public final class Sessions {
  private Sessions() {}

  public static void main(String[] args)
      throws IOException, InterruptedException, ClassNotFoundException {
    Job job = Job.getInstance(new Configuration(), "sessions " + args[0]);
    job.getConfiguration().setStrings("sizes", args[0].split("-", -1));
    job.setJarByClass(Sessions.class);
    job.setMapperClass(Lines.class);
    job.setGroupingComparatorClass(ByClient.class);
    job.setReducerClass(Totals.class);
    job.setMapOutputValueClass(Text.class);
    job.setOutputKeyClass(Text.class);
    job.setOutputValueClass(LongWritable.class);
    FileInputFormat.setInputPaths(job, args[1]);
    FileOutputFormat.setOutputPath(job, new Path(args[2]));
    System.exit(job.waitForCompletion(true) ? 0 : 1);
  }

  private static int find(byte[] line, int from, char wanted) {
    int at = from;
    while (line[at] != wanted) {
      at++;
    }
    return at;
  }

  /** The number behind the second equals sign. */
  private static int size(Text line) {
    byte[] bytes = line.getBytes();
    int size = 0;
    for (int at = find(bytes, find(bytes, 0, '=') + 1, '=') + 1;
        at < line.getLength() && bytes[at] != ' ';
        at++) {
      size = 10 * size + bytes[at] - '0';
    }
    return size;
  }

  static final class Lines extends Mapper<LongWritable, Text, Text, Text> {
    private final Text key = new Text();
    private int[] sizes = {};

    @Override
    protected void setup(Context context) {
      sizes = context.getConfiguration().getInts("sizes");
    }

    @Override
    protected void map(LongWritable offset, Text line, Context context)
        throws IOException, InterruptedException {
      int size = size(line);
      if (size >= sizes[0] && size < sizes[1]) {
        int client = find(line.getBytes(), 0, ' ') + 1;
        key.set(line.getBytes(), client, find(line.getBytes(), client, ' ') + 1 - client);
        key.append(line.getBytes(), 0, client - 1);
        context.write(key, line);
      }
    }
  }

  static final class ByClient extends Text.Comparator {
    @Override
    public int compare(
        byte[] left, int leftStart, int leftLength, byte[] right, int rightStart, int rightLength) {
      return compareBytes(
          left,
          leftStart + 1,
          find(left, leftStart + 1, ' ') - leftStart,
          right,
          rightStart + 1,
          find(right, rightStart + 1, ' ') - rightStart);
    }
  }

  static final class Totals extends Reducer<Text, Text, Text, LongWritable> {
    @Override
    protected void reduce(Text last, Iterable<Text> lines, Context context)
        throws IOException, InterruptedException {
      long bytes = 0;
      for (Text line : lines) {
        bytes += size(line);
      }
      context.write(last, new LongWritable(bytes));
    }
  }
}
