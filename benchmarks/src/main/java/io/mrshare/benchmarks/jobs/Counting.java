package io.mrshare.benchmarks.jobs;

import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;

/** A mapper that emits ones, and the job that adds them up. */
abstract class Counting extends Mapper<LongWritable, Text, Text, IntWritable> {
  private final Text key = new Text();
  private final IntWritable one = new IntWritable(1);

  static Job job(Class<? extends Counting> mapper, String input, String output) throws IOException {
    Job job = Job.getInstance(new Configuration(), mapper.getSimpleName());
    job.setJarByClass(mapper);
    job.setMapperClass(mapper);
    job.setReducerClass(IntSumReducer.class);
    job.setOutputKeyClass(Text.class);
    job.setOutputValueClass(IntWritable.class);
    FileInputFormat.setInputPaths(job, input);
    FileOutputFormat.setOutputPath(job, new Path(output));
    return job;
  }

  final void count(String item, Context context) throws IOException, InterruptedException {
    key.set(item);
    context.write(key, one);
  }

  final void start(Context context) throws IOException, InterruptedException {
    setup(context);
  }

  final void take(LongWritable offset, Text line, Context context)
      throws IOException, InterruptedException {
    map(offset, line, context);
  }
}
