package io.mrshare.task.collect;

import java.io.IOException;
import org.apache.hadoop.io.DataInputBuffer;
import org.apache.hadoop.io.RawComparator;
import org.apache.hadoop.mapred.JobConf;
import org.jspecify.annotations.Nullable;

/** Tells where one call of a member's reducer ends and the next begins, as its API would. */
public final class KeyGroups {
  private final RawComparator<Object> grouping;
  private final @Nullable Decoder keys;

  @SuppressWarnings("unchecked")
  public KeyGroups(JobConf conf) throws IOException {
    grouping = conf.getOutputValueGroupingComparator();
    keys = conf.getUseNewReducer() ? null : new Decoder(conf, conf.getMapOutputKeyClass());
  }

  public boolean divides(RecordCopy earlier, RecordCopy later) throws IOException {
    DataInputBuffer left = earlier.key();
    DataInputBuffer right = later.key();
    int tag = ByteSink.vIntLength(left.getData(), 0);
    if (keys == null) {
      return grouping.compare(
              left.getData(),
              tag,
              left.getLength() - tag,
              right.getData(),
              tag,
              right.getLength() - tag)
          != 0;
    }
    return grouping.compare(
            keys.decode(left.getData(), tag, left.getLength() - tag, null),
            keys.decode(right.getData(), tag, right.getLength() - tag, null))
        != 0;
  }
}
