package io.mrshare.protocol.ranges;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.hadoop.io.DataOutputBuffer;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.Writable;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.lib.output.TextOutputFormat;
import org.junit.jupiter.api.Test;

class StagedObjectsTest {
  /** Its text has more than its bytes. */
  static final class Partial implements Writable {
    int kept;
    int leftOut;

    @Override
    public void write(DataOutput out) throws IOException {
      out.writeInt(kept);
    }

    @Override
    public void readFields(DataInput in) throws IOException {
      kept = in.readInt();
    }

    @Override
    public String toString() {
      return kept + "," + leftOut;
    }
  }

  @Test
  void forTextAnyObjectTravelsAsItsText() throws Exception {
    assertThat(
            carried(
                TextOutputFormat.class.getName(),
                partial(1, 2),
                List.of("é"),
                null,
                NullWritable.get()))
        .containsExactly(new Text("1,2"), new Text("[é]"), null, NullWritable.get());
  }

  @Test
  void forASequenceFileItsBytesAreEnough() throws Exception {
    assertThat(
            carried(
                "org.apache.hadoop.mapreduce.lib.output.SequenceFileOutputFormat",
                new LongWritable(7),
                partial(1, 2)))
        .extracting(Object::toString)
        .containsExactly("7", "1,0");
  }

  @Test
  void forAnyOtherFormatAllItsFieldsMustArrive() throws Exception {
    assertThat(carried("own.Format", "\ud800", partial(1, 0)))
        .extracting(Object::toString)
        .containsExactly("\ud800", "1,0");
    assertThatThrownBy(() -> carried("own.Format", "key", partial(1, 2)))
        .hasMessageContaining("of class Partial cannot be copied");
    assertThatThrownBy(() -> carried("own.Format", "key", 1))
        .hasMessageContaining("of class Integer");
  }

  private static Partial partial(int kept, int leftOut) {
    Partial partial = new Partial();
    partial.kept = kept;
    partial.leftOut = leftOut;
    return partial;
  }

  private static List<Object> carried(String format, Object... items) throws Exception {
    JobConf conf = new JobConf(false);
    conf.set(MRJobConfig.OUTPUT_FORMAT_CLASS_ATTR, format);
    DataOutputBuffer file = new DataOutputBuffer();
    StagedObjects helper = new StagedObjects(conf, true);
    for (Object item : items) {
      helper.write(file, item);
    }
    helper.writeEnd(file);
    List<Object> arrived = new ArrayList<>();
    new StagedObjects(conf, true)
        .replay(
            new DataInputStream(new ByteArrayInputStream(file.getData())),
            new RecordWriter<>() {
              @Override
              public void write(Object key, Object value) {
                Collections.addAll(arrived, key, value);
              }

              @Override
              public void close(TaskAttemptContext context) {
                throw new AssertionError("the owner closes its writer");
              }
            });
    return arrived;
  }
}
