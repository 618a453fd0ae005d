package io.mrshare.settings;

import java.util.Map;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;

/**
 * Closing an HDFS file asks the NameNode whether the last block has arrived, and if not sleeps 400
 * ms, doubling each time. Small files nearly always meet that sleep. Here it starts 64 times
 * shorter, with six more tries, so that the patience in all stays the same.
 */
public final class HdfsTuning {
  public static final String DELAY = "dfs.client.block.write.locateFollowingBlock.initial.delay.ms";
  public static final String TRIES = "dfs.client.block.write.locateFollowingBlock.retries";
  public static final Set<String> KEYS = Set.of(DELAY, TRIES);
  private static final int DEFAULT_DELAY = 400;
  private static final int DEFAULT_TRIES = 5;

  private HdfsTuning() {}

  /** Nothing for a site that has chosen its own delay. */
  public static Map<String, String> settings(Configuration conf) {
    Configuration site = new Configuration(conf);
    site.addResource("hdfs-site.xml");
    return of(site);
  }

  /** The same for a configuration that has the site's HDFS settings. */
  public static Map<String, String> of(Configuration site) {
    return site.getInt(DELAY, DEFAULT_DELAY) == DEFAULT_DELAY
        ? Map.of(DELAY, "7", TRIES, String.valueOf(site.getInt(TRIES, DEFAULT_TRIES) + 6))
        : Map.of();
  }
}
