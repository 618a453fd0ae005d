package io.mrshare.protocol.job;

import java.util.regex.Pattern;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;

/** The classes of a job's map output, by name. */
public final class MapOutputTypes {
  /**
   * Hadoop's own values: whole in their bytes, the same class in every job, and blind to settings.
   */
  private static final Pattern PLAIN_TYPE =
      Pattern.compile(
          "org\\.apache\\.hadoop\\.io\\.(Text|MD5Hash|(V?Int|V?Long|Short|Bytes?|Float|Double|Boolean|Null)Writable)");

  private MapOutputTypes() {}

  public static boolean hasPlainPairs(JobConf conf) {
    return isPlain(keyType(conf)) && isPlain(valueType(conf));
  }

  public static boolean isPlain(String className) {
    return PLAIN_TYPE.matcher(className).matches();
  }

  public static String keyType(JobConf conf) {
    return conf.getTrimmed(
        MRJobConfig.MAP_OUTPUT_KEY_CLASS,
        conf.getTrimmed(MRJobConfig.OUTPUT_KEY_CLASS, LongWritable.class.getName()));
  }

  public static String valueType(JobConf conf) {
    return conf.getTrimmed(
        MRJobConfig.MAP_OUTPUT_VALUE_CLASS,
        conf.getTrimmed(MRJobConfig.OUTPUT_VALUE_CLASS, Text.class.getName()));
  }
}
