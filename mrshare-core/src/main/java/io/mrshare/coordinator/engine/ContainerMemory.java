package io.mrshare.coordinator.engine;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;

/**
 * The size of a kind of container. It has two settings: YARN takes the one that names a resource,
 * while heaps and uber tasks go by the older one.
 */
public enum ContainerMemory {
  MAP(MRJobConfig.MAP_MEMORY_MB, MRJobConfig.MAP_RESOURCE_TYPE_PREFIX),
  REDUCE(MRJobConfig.REDUCE_MEMORY_MB, MRJobConfig.REDUCE_RESOURCE_TYPE_PREFIX),
  MASTER(MRJobConfig.MR_AM_VMEM_MB, MRJobConfig.MR_AM_RESOURCE_PREFIX);

  private static final Pattern AMOUNT = Pattern.compile("(\\d{1,15}) ?(?:([kKMGT])(i?))?");

  private final String key;
  private final String resourcePrefix;

  ContainerMemory(String key, String resourcePrefix) {
    this.key = key;
    this.resourcePrefix = resourcePrefix;
  }

  /** The larger of the two, which holds the heap that Hadoop works out. */
  public int megabytes(JobConf conf) {
    int older =
        this == MASTER
            ? conf.getInt(key, MRJobConfig.DEFAULT_MR_AM_VMEM_MB)
            : conf.getMemoryRequired(this == MAP ? TaskType.MAP : TaskType.REDUCE);
    return resourceKeys()
        .mapToInt(resource -> parse(conf.getTrimmed(resource, "")))
        .reduce(older, Math::max);
  }

  boolean namesResource(JobConf conf) {
    return resourceKeys().anyMatch(resource -> conf.get(resource) != null);
  }

  /** Both settings, since the node's own files would bring back one that is unset. */
  public void set(JobConf conf, int megabytes) {
    conf.setInt(key, megabytes);
    resourceKeys()
        .filter(resource -> parse(conf.getTrimmed(resource, "")) > 0)
        .forEach(resource -> conf.setInt(resource, megabytes));
  }

  private Stream<String> resourceKeys() {
    return Stream.of(resourcePrefix + "memory", resourcePrefix + "memory-mb");
  }

  /** Zero for what YARN would refuse, or cannot give. */
  private static int parse(String text) {
    Matcher amount = AMOUNT.matcher(text);
    if (!amount.matches()) {
      return 0;
    }
    double value = Long.parseLong(amount.group(1));
    if (amount.group(2) == null) {
      return (int) value;
    }
    int power = Math.max(1, " KMGT".indexOf(amount.group(2)));
    return (int) (value * Math.pow(amount.group(3).isEmpty() ? 1000 : 1024, power) / (1 << 20));
  }
}
