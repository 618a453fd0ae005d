package io.mrshare.jobs;

import java.io.IOException;
import java.util.Arrays;
import java.util.Iterator;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.WritableComparable;
import org.apache.hadoop.io.WritableComparator;
import org.apache.hadoop.mapred.FileInputFormat;
import org.apache.hadoop.mapred.FileOutputFormat;
import org.apache.hadoop.mapred.JobClient;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.MapReduceBase;
import org.apache.hadoop.mapred.MapRunnable;
import org.apache.hadoop.mapred.OutputCollector;
import org.apache.hadoop.mapred.RecordReader;
import org.apache.hadoop.mapred.Reducer;
import org.apache.hadoop.mapred.Reporter;
import org.apache.hadoop.mapred.SequenceFileInputFormat;
import org.apache.hadoop.mapred.TextInputFormat;
import org.apache.hadoop.mapred.TextOutputFormat;
import org.apache.hadoop.mapred.lib.IdentityMapper;
import org.apache.hadoop.mapred.lib.KeyFieldBasedPartitioner;
import org.apache.hadoop.mapred.lib.LongSumReducer;
import org.apache.hadoop.mapred.lib.MultipleInputs;
import org.apache.hadoop.mapred.lib.MultipleOutputs;
import org.apache.hadoop.mapred.lib.TokenCountMapper;

/** A driver of the {@code mapred} API, without ToolRunner. Arguments: kind, input, output. */
public final class OldDriver {
  private OldDriver() {}

  public static void main(String[] args) throws IOException {
    JobClient.runJob(configure(new JobConf(OldDriver.class), args[0], args[1], args[2]));
  }

  static JobConf configure(JobConf conf, String kind, String input, String output) {
    conf.setJobName(output);
    conf.setMapperClass(TokenCountMapper.class);
    conf.setReducerClass(LongSumReducer.class);
    conf.setOutputKeyClass(Text.class);
    conf.setOutputValueClass(LongWritable.class);
    FileInputFormat.setInputPaths(conf, input);
    FileOutputFormat.setOutputPath(conf, new Path(output));
    switch (kind) {
      case "combines" -> conf.setCombinerClass(LongSumReducer.class);
      case "sequence" -> conf.setInputFormat(SequenceFileInputFormat.class);
      case "identity" -> {
        conf.setMapperClass(IdentityMapper.class);
        conf.setNumReduceTasks(0);
      }
      case "runner" -> {
        conf.setMapRunnerClass(Positions.class);
        conf.setNumReduceTasks(0);
      }
      case "groups" -> {
        conf.setOutputValueGroupingComparator(FirstLetter.class);
        conf.setPartitionerClass(KeyFieldBasedPartitioner.class);
        conf.setKeyFieldPartitionerOptions("-k1.1,1.1");
        conf.setNumReduceTasks(3);
      }
      case "outputs" -> {
        conf.setReducerClass(Sides.class);
        MultipleOutputs.addNamedOutput(
            conf, "side", TextOutputFormat.class, Text.class, LongWritable.class);
      }
      case "inputs" ->
          Arrays.stream(FileInputFormat.getInputPaths(conf))
              .forEach(
                  path ->
                      MultipleInputs.addInputPath(
                          conf, path, TextInputFormat.class, TokenCountMapper.class));
      default -> conf.setJobName(kind);
    }
    return conf;
  }

  static final class Positions implements MapRunnable<LongWritable, Text, Object, Object> {
    private JobConf conf;

    @Override
    public void configure(JobConf given) {
      conf = given;
    }

    @Override
    public void run(
        RecordReader<LongWritable, Text> input,
        OutputCollector<Object, Object> output,
        Reporter reporter)
        throws IOException {
      output.collect(
          reporter.getInputSplit(),
          conf.get("map.input.file")
              + " "
              + conf.get("map.input.start")
              + " "
              + conf.get("map.input.length"));
      LongWritable key = input.createKey();
      while (input.next(key, input.createValue())) {
        output.collect(key, input.getPos());
        reporter.incrCounter("old", "lines", 1);
      }
    }
  }

  static final class FirstLetter extends WritableComparator {
    FirstLetter() {
      super(Text.class, true);
    }

    @Override
    @SuppressWarnings("rawtypes")
    public int compare(WritableComparable left, WritableComparable right) {
      return Integer.compare(((Text) left).charAt(0), ((Text) right).charAt(0));
    }
  }

  static final class Sides extends MapReduceBase
      implements Reducer<Text, LongWritable, Text, LongWritable> {
    private MultipleOutputs outputs;

    @Override
    public void configure(JobConf conf) {
      outputs = new MultipleOutputs(conf);
    }

    @Override
    @SuppressWarnings("unchecked")
    public void reduce(
        Text key,
        Iterator<LongWritable> values,
        OutputCollector<Text, LongWritable> output,
        Reporter reporter)
        throws IOException {
      (key.getLength() > 3 ? outputs.getCollector("side", reporter) : output)
          .collect(key, values.next());
    }

    @Override
    public void close() throws IOException {
      outputs.close();
    }
  }
}
