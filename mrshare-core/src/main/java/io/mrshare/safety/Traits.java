package io.mrshare.safety;

import io.mrshare.job.Digests;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;

/**
 * What a member's map side can have in common with another's.
 *
 * @param output is equal where pairs have the same types, partitions and order
 * @param function is equal where mappers provably do the same
 * @param filters whether its mapper declares filters
 * @param needs what its map output depends on
 */
public record Traits(Trait output, Trait function, boolean filters, Needs needs) {
  /**
   * Hadoop's own values: whole in their bytes, the same class in every job, and blind to settings.
   */
  private static final Pattern PLAIN_TYPE =
      Pattern.compile(
          "org\\.apache\\.hadoop\\.io\\.(Text|MD5Hash|(V?Int|V?Long|Short|Bytes?|Float|Double|Boolean|Null)Writable)");

  /** Either a signature or the reason why there is none; the other is empty. */
  public record Trait(String signature, String obstacle) {
    static Trait none(String obstacle) {
      return new Trait("", obstacle);
    }

    /** A digest, since it may hold settings' values. */
    static Trait of(List<?> parts) {
      return new Trait(Digests.ofParts(parts), "");
    }
  }

  /**
   * Besides its input and its code.
   *
   * @param obstacle why its map output cannot stand in for a later run's, or empty text
   * @param settings those that its code was seen to read
   * @param complete whether it can read no others
   */
  public record Needs(String obstacle, Set<String> settings, boolean complete, boolean opensFiles) {
    static Needs none(String obstacle) {
      return new Needs(obstacle, Set.of(), false, false);
    }
  }

  public static Traits none(String obstacle) {
    return new Traits(Trait.none(obstacle), Trait.none(obstacle), false, Needs.none(obstacle));
  }

  public static boolean hasPlainPairs(JobConf conf) {
    return isPlain(keyType(conf)) && isPlain(valueType(conf));
  }

  static boolean isPlain(String className) {
    return PLAIN_TYPE.matcher(className).matches();
  }

  static String keyType(JobConf conf) {
    return conf.getTrimmed(
        MRJobConfig.MAP_OUTPUT_KEY_CLASS,
        conf.getTrimmed(MRJobConfig.OUTPUT_KEY_CLASS, LongWritable.class.getName()));
  }

  static String valueType(JobConf conf) {
    return conf.getTrimmed(
        MRJobConfig.MAP_OUTPUT_VALUE_CLASS,
        conf.getTrimmed(MRJobConfig.OUTPUT_VALUE_CLASS, Text.class.getName()));
  }
}
