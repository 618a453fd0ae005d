package io.mrshare.task.map;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.task.members.GroupAttempt;
import org.apache.hadoop.mapred.MapOutputCollector;

/**
 * Takes the place of Hadoop's sort buffer in a group's map task. Records go to each member's own
 * {@link MemberCollector}; this class only opens the task's files to them.
 */
public final class MergedCollector implements MapOutputCollector<Object, Object> {
  @Override
  public void init(MapOutputCollector.Context context) {
    GroupAttempt.of(context.getJobConf()).mapFiles = MapOutputFiles.of(context);
  }

  @Override
  public void collect(Object key, Object value, int partition) {
    throw new UnsupportedOperationException("members write to their own collectors");
  }

  @Override
  public void flush() {
    // The mapper has written the output.
  }

  @Override
  public void close() {
    // It holds nothing.
  }
}
