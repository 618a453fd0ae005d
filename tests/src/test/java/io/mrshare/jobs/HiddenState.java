package io.mrshare.jobs;

import java.io.DataInput;
import java.io.IOException;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.JobClient;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.MapReduceBase;
import org.apache.hadoop.mapred.OutputCollector;
import org.apache.hadoop.mapred.Reporter;
import org.apache.hadoop.mapred.RunningJob;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.lib.input.SequenceFileInputFormat;
import org.apache.hadoop.mapreduce.lib.reduce.LongSumReducer;

/**
 * Jobs over a SequenceFile of {@link NumberedText}. Their state lies in the classes of their
 * values, which the functions do not name and the analysis therefore does not see.
 */
public final class HiddenState {
  private HiddenState() {}

  public static void inMap(Job job) {
    job.setInputFormatClass(SequenceFileInputFormat.class);
  }

  public static void inReduce(Job job) {
    nowhere(job);
    job.setMapperClass(RisingKeys.class);
    job.setMapOutputValueClass(RisingLong.class);
  }

  /** The control: it never looks at a value. */
  public static void nowhere(Job job) {
    job.setInputFormatClass(SequenceFileInputFormat.class);
    job.setMapperClass(Keys.class);
    job.setReducerClass(LongSumReducer.class);
    job.setOutputValueClass(LongWritable.class);
  }

  /**
   * For the {@code mapred} API: {@code map} or {@code reduce}, input, output. It leaves a file of
   * its own in the output folder while its job waits.
   */
  public static void main(String[] args) throws IOException, InterruptedException {
    JobConf conf =
        OldDriver.configure(new JobConf(HiddenState.class), "sequence", args[1], args[2]);
    if (args[0].equals("reduce")) {
      conf.setMapperClass(OldRisingKeys.class);
      conf.setMapOutputValueClass(RisingLong.class);
    }
    JobClient client = new JobClient(conf);
    RunningJob job = client.submitJob(conf);
    Path notes = new Path(args[2], "notes");
    notes.getFileSystem(conf).create(notes).close();
    System.exit(client.monitorAndPrintJob(conf, job) ? 0 : 1);
  }

  /** Its text says how often it has been asked for. */
  public static final class NumberedText extends Text {
    private int calls;

    @Override
    public String toString() {
      return super.toString() + " call-" + calls++;
    }
  }

  /** It is one more each time that it is read into. */
  static final class RisingLong extends LongWritable {
    private long reads;

    @Override
    public void readFields(DataInput in) throws IOException {
      set(in.readLong() + reads++);
    }
  }

  static final class Keys extends Mapper<LongWritable, Object, Text, LongWritable> {
    @Override
    protected void map(LongWritable key, Object value, Context context)
        throws IOException, InterruptedException {
      context.write(new Text("key-" + key.get() % 900), key);
      context.getCounter("keys", "read").increment(1);
    }

    @Override
    protected void cleanup(Context context) {
      context.getCounter("keys", "tasks").increment(1);
    }
  }

  static final class RisingKeys extends Mapper<LongWritable, Object, Text, LongWritable> {
    @Override
    protected void map(LongWritable key, Object value, Context context)
        throws IOException, InterruptedException {
      context.write(new Text("key-" + key.get() % 900), new RisingLong());
    }
  }

  static final class OldRisingKeys extends MapReduceBase
      implements org.apache.hadoop.mapred.Mapper<LongWritable, Object, Text, LongWritable> {
    @Override
    public void map(
        LongWritable key,
        Object value,
        OutputCollector<Text, LongWritable> output,
        Reporter reporter)
        throws IOException {
      output.collect(new Text("old-" + key.get() % 900), new RisingLong());
    }
  }
}
