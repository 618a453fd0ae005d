package io.mrshare.benchmarks.jobs;

import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;

/**
 * Adds up the bytes of a log's requests by some of their fields. Arguments: the fields' names,
 * input, output.
 */
public final class LogReport {
  private LogReport() {}

  public static void main(String[] args)
      throws IOException, InterruptedException, ClassNotFoundException {
    Job job = Job.getInstance(new Configuration(), "bytes by " + args[0]);
    job.getConfiguration().set("fields", args[0]);
    job.setJarByClass(LogReport.class);
    job.setMapperClass(Requests.class);
    job.setCombinerClass(org.apache.hadoop.mapreduce.lib.reduce.LongSumReducer.class);
    job.setReducerClass(org.apache.hadoop.mapreduce.lib.reduce.LongSumReducer.class);
    job.setOutputKeyClass(Text.class);
    job.setOutputValueClass(LongWritable.class);
    FileInputFormat.setInputPaths(job, args[1]);
    FileOutputFormat.setOutputPath(job, new Path(args[2]));
    System.exit(job.waitForCompletion(true) ? 0 : 1);
  }

  static final class Requests extends Mapper<LongWritable, Text, Text, LongWritable> {
    private static final Pattern LINE =
        Pattern.compile(
            "(?<time>\\d+) (?<client>\\S+) (?<method>\\w+) (?<path>\\S+) status=(?<status>\\d+) bytes=(?<bytes>\\d+) agent=(?<agent>\\S+) .*");

    private String[] fields = {};

    @Override
    protected void setup(Context context) {
      fields = context.getConfiguration().getStrings("fields");
    }

    @Override
    protected void map(LongWritable offset, Text line, Context context)
        throws IOException, InterruptedException {
      Matcher request = LINE.matcher(line.toString());
      if (request.matches()) {
        StringBuilder key = new StringBuilder();
        for (String field : fields) {
          key.append(request.group(field)).append(' ');
        }
        context.write(
            new Text(key.toString()), new LongWritable(Long.parseLong(request.group("bytes"))));
      }
    }
  }
}
