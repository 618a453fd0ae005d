package io.mrshare.task.output;

import io.mrshare.task.members.MemberTask;
import java.io.IOException;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.Partitioner;
import org.apache.hadoop.util.ReflectionUtils;
import org.jspecify.annotations.Nullable;

/** A member's partitioner, of either API. */
public final class MemberPartitioner {
  private final int partitions;
  private final @Nullable Partitioner<Object, Object> partitioner;

  public MemberPartitioner(MemberTask task) throws ClassNotFoundException {
    partitions = task.member.reducers();
    // With one reducer Hadoop never makes the partitioner, and jobs rely on that.
    partitioner = partitions > 1 ? create(task) : null;
  }

  public int partition(Object key, Object value) throws IOException {
    int partition = partitioner == null ? 0 : partitioner.getPartition(key, value, partitions);
    if (partition < 0 || partition >= partitions) {
      throw new IOException(
          "the partitioner sent " + key + " to partition " + partition + " of " + partitions);
    }
    return partition;
  }

  @SuppressWarnings("unchecked")
  private static Partitioner<Object, Object> create(MemberTask task) throws ClassNotFoundException {
    JobConf conf = task.conf;
    if (conf.getUseNewMapper()) {
      return (Partitioner<Object, Object>)
          ReflectionUtils.newInstance(task.context().getPartitionerClass(), conf);
    }
    org.apache.hadoop.mapred.Partitioner<Object, Object> old =
        ReflectionUtils.newInstance(conf.getPartitionerClass(), conf);
    return new Partitioner<>() {
      @Override
      public int getPartition(Object key, Object value, int count) {
        return old.getPartition(key, value, count);
      }
    };
  }
}
