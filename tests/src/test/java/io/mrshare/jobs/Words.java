package io.mrshare.jobs;

import java.io.IOException;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Mapper;

/** Emits each word of a value that starts with one of {@code letters}, or every word. */
public class Words extends Mapper<Object, Object, Text, IntWritable> {
  static final IntWritable ONE = new IntWritable(1);

  @Override
  protected void map(Object key, Object value, Context context)
      throws IOException, InterruptedException {
    String letters = context.getConfiguration().get("letters");
    for (String word : value.toString().split("\\s+")) {
      if (!word.isEmpty() && (letters == null || letters.indexOf(word.charAt(0)) >= 0)) {
        context.write(new Text(word), ONE);
        context.getCounter("words", word.length() > 3 ? "long" : "short").increment(1);
      }
    }
  }
}
