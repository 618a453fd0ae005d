package io.mrshare.jobs;

import java.io.IOException;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.parquet.example.data.simple.SimpleGroupFactory;
import org.apache.parquet.hadoop.example.ExampleInputFormat;
import org.apache.parquet.hadoop.example.ExampleOutputFormat;
import org.apache.parquet.schema.MessageTypeParser;

/** Jobs over Parquet. Readers choose their columns with {@code parquet.read.schema}. */
public final class Parquet {
  private static final String SCHEMA =
      "message line { required int64 offset; required binary text (UTF8); }";

  private Parquet() {}

  public static void write(Job job) {
    ExampleOutputFormat.setSchema(job, MessageTypeParser.parseMessageType(SCHEMA));
    job.getConfiguration().set("parquet.summary.metadata.level", "NONE");
    job.setMapperClass(ToParquet.class);
    job.setNumReduceTasks(0);
    job.setOutputFormatClass(ExampleOutputFormat.class);
  }

  public static void read(Job job) {
    job.setInputFormatClass(ExampleInputFormat.class);
  }

  static final class ToParquet extends Mapper<LongWritable, Text, Void, Object> {
    private final SimpleGroupFactory rows =
        new SimpleGroupFactory(MessageTypeParser.parseMessageType(SCHEMA));

    @Override
    protected void map(LongWritable offset, Text line, Context context)
        throws IOException, InterruptedException {
      context.write(
          null, rows.newGroup().append("offset", offset.get()).append("text", line.toString()));
    }
  }
}
