package io.mrshare.protocol.inputformats;

import java.util.Set;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.lib.input.DelegatingInputFormat;
import org.apache.hadoop.mapreduce.lib.input.LineRecordReader;
import org.apache.hadoop.mapreduce.lib.input.TextInputFormat;

/**
 * What is known of input formats, by their class names. Any format that reads files shares their
 * bytes without an entry here.
 *
 * <p>To share another format's decoding, recognise it here and in the key of its {@code Split}.
 * Then give it a {@code Scan} and a {@code MapInput}, which {@code MapPass} and {@code
 * SampleMapper} choose.
 */
public final class InputFormats {
  /** Finds the settings of Hadoop's readers of text. */
  public static final String READER_KEYS =
      "^(mapreduce\\.input\\.(?!fileinputformat|pathFilter|multipleinputs)|textinputformat\\.|fixedlengthinputformat\\.|key\\.value\\.separator)";

  private static final Set<String> TEXT =
      Set.of(
          TextInputFormat.class.getName(),
          org.apache.hadoop.mapred.TextInputFormat.class.getName());

  private static final Set<String> DELEGATING =
      Set.of(
          DelegatingInputFormat.class.getName(),
          org.apache.hadoop.mapred.lib.DelegatingInputFormat.class.getName());

  private InputFormats() {}

  /** The class of a job's input format. */
  public static String of(JobConf conf) {
    return conf.getTrimmed(
        conf.getUseNewMapper() ? MRJobConfig.INPUT_FORMAT_CLASS_ATTR : "mapred.input.format.class",
        TextInputFormat.class.getName());
  }

  /** Whether one reader can find the lines for all members. */
  public static boolean sharesLines(String format, JobConf conf) {
    // The two APIs give a line that follows a skipped one different offsets.
    return TEXT.contains(format) && conf.get(LineRecordReader.MAX_LINE_LENGTH) == null;
  }

  /** Whether it is that of {@code MultipleInputs}, where each split names its own format. */
  public static boolean delegates(String format) {
    return DELEGATING.contains(format);
  }

  /** Whether its reader opens files with a copy of the settings, which nothing else uses. */
  public static boolean copiesSettings(String format) {
    return format.equals("org.apache.crunch.impl.mr.run.CrunchInputFormat");
  }

  /** Whether its reader finds the next record from any offset in a file. */
  public static boolean hasSyncMarkers(String format) {
    return format.matches(
        "org\\.apache\\.(hadoop\\..*\\.SequenceFile|avro\\..*\\.Avro)\\w*InputFormat");
  }
}
