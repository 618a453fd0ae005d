package io.mrshare.jobs;

import java.io.IOException;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.orc.TypeDescription;
import org.apache.orc.mapred.OrcStruct;
import org.apache.orc.mapreduce.OrcInputFormat;
import org.apache.orc.mapreduce.OrcOutputFormat;

/** Jobs over ORC. Readers choose their columns with {@code orc.include.columns}. */
public final class Orc {
  private static final String SCHEMA = "struct<offset:bigint,text:string>";

  private Orc() {}

  public static void write(Job job) {
    job.getConfiguration().set("orc.mapred.output.schema", SCHEMA);
    job.getConfiguration().set("orc.compress", "ZLIB");
    job.setMapperClass(ToOrc.class);
    job.setNumReduceTasks(0);
    job.setOutputFormatClass(OrcOutputFormat.class);
  }

  public static void read(Job job) {
    job.setInputFormatClass(OrcInputFormat.class);
  }

  static final class ToOrc extends Mapper<LongWritable, Text, NullWritable, Object> {
    private final OrcStruct row =
        (OrcStruct) OrcStruct.createValue(TypeDescription.fromString(SCHEMA));

    @Override
    protected void map(LongWritable offset, Text line, Context context)
        throws IOException, InterruptedException {
      row.setAllFields(offset, line);
      context.write(NullWritable.get(), row);
    }
  }
}
