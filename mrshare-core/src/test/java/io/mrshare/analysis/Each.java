package io.mrshare.analysis;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.Writable;
import org.apache.hadoop.mapreduce.Mapper;

/** A mapper of lines. */
public abstract class Each extends Mapper<LongWritable, Text, Object, Object> {
  @Override
  protected void map(LongWritable offset, Text line, Context context)
      throws IOException, InterruptedException {
    each(line.toString(), context);
  }

  abstract void each(String line, Context out) throws IOException, InterruptedException;

  /** A value of the job's own. */
  public static final class Pair implements Writable {
    final Text word = new Text();
    int number;

    void set(String text, int value) {
      word.set(text);
      number = value;
    }

    @Override
    public void write(DataOutput out) throws IOException {
      word.write(out);
      out.writeInt(number);
    }

    @Override
    public void readFields(DataInput in) throws IOException {
      word.readFields(in);
      number = in.readInt();
    }
  }

  interface Step {
    String apply(String text);
  }
}
