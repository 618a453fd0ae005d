package io.mrshare.jobs;

import java.io.IOException;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.mapred.AvroKey;
import org.apache.avro.mapreduce.AvroJob;
import org.apache.avro.mapreduce.AvroKeyInputFormat;
import org.apache.avro.mapreduce.AvroKeyOutputFormat;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.io.SequenceFile;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.lib.input.CombineSequenceFileInputFormat;
import org.apache.hadoop.mapreduce.lib.input.CombineTextInputFormat;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.input.KeyValueLineRecordReader;
import org.apache.hadoop.mapreduce.lib.input.KeyValueTextInputFormat;
import org.apache.hadoop.mapreduce.lib.input.MultipleInputs;
import org.apache.hadoop.mapreduce.lib.input.SequenceFileInputFormat;
import org.apache.hadoop.mapreduce.lib.input.TextInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;
import org.apache.hadoop.mapreduce.lib.output.SequenceFileOutputFormat;

/** Jobs over Hadoop's own formats and Avro. */
public final class Formats {
  private Formats() {}

  public static void writeSequence(Job job) {
    Maps.identity(job);
    job.setOutputKeyClass(LongWritable.class);
    job.setOutputValueClass(Text.class);
    job.setOutputFormatClass(SequenceFileOutputFormat.class);
    FileOutputFormat.setCompressOutput(job, true);
    SequenceFileOutputFormat.setOutputCompressionType(job, SequenceFile.CompressionType.BLOCK);
  }

  public static void readSequence(Job job) {
    job.setInputFormatClass(SequenceFileInputFormat.class);
  }

  public static void combineSequence(Job job) {
    job.setInputFormatClass(CombineSequenceFileInputFormat.class);
  }

  public static void keyValueText(Job job) {
    job.setInputFormatClass(KeyValueTextInputFormat.class);
    job.getConfiguration().set(KeyValueLineRecordReader.KEY_VALUE_SEPARATOR, " ");
  }

  public static void combineText(Job job) {
    job.setInputFormatClass(CombineTextInputFormat.class);
  }

  /** The first input goes to the word mapper, and the second to one that stops early. */
  public static void multipleInputs(Job job) {
    Path[] inputs = FileInputFormat.getInputPaths(job);
    MultipleInputs.addInputPath(job, inputs[0], TextInputFormat.class, Words.class);
    MultipleInputs.addInputPath(job, inputs[1], TextInputFormat.class, Maps.FirstLines.class);
  }

  public static void writeAvro(Job job) {
    Avro.write(job);
  }

  public static void readAvro(Job job) {
    Avro.read(job);
  }

  /** Apart, so that the other jobs need no Avro classes. */
  static final class Avro {
    static Schema line() {
      return SchemaBuilder.record("Line")
          .fields()
          .requiredLong("offset")
          .requiredString("text")
          .endRecord();
    }

    static void write(Job job) {
      job.setMapperClass(ToAvro.class);
      job.setNumReduceTasks(0);
      job.setOutputFormatClass(AvroKeyOutputFormat.class);
      FileOutputFormat.setCompressOutput(job, true);
      AvroJob.setOutputKeySchema(job, line());
    }

    /**
     * With a reader schema of the one field that {@code field} names, and Avro keys in the shuffle.
     */
    static void read(Job job) {
      String field = job.getConfiguration().get("field");
      Schema projection =
          SchemaBuilder.record("Line")
              .fields()
              .name(field)
              .type(line().getField(field).schema())
              .noDefault()
              .endRecord();
      job.setInputFormatClass(AvroKeyInputFormat.class);
      AvroJob.setInputKeySchema(job, projection);
      job.setMapperClass(FromAvro.class);
      AvroJob.setMapOutputKeySchema(job, projection);
      job.setMapOutputValueClass(IntWritable.class);
      job.setNumReduceTasks(2);
    }
  }

  static final class ToAvro extends Mapper<LongWritable, Text, Object, NullWritable> {
    private final Schema schema = Avro.line();

    @Override
    protected void map(LongWritable offset, Text line, Context context)
        throws IOException, InterruptedException {
      GenericRecord record =
          new GenericRecordBuilder(schema)
              .set("offset", offset.get())
              .set("text", line.toString())
              .build();
      context.write(new AvroKey<>(record), NullWritable.get());
    }
  }

  static final class FromAvro extends Mapper<Object, Object, Object, IntWritable> {
    @Override
    protected void map(Object key, Object value, Context context)
        throws IOException, InterruptedException {
      context.write(key, Words.ONE);
    }
  }
}
