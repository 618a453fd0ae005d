package io.mrshare.task.collect;

import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.RawComparator;

/** An order on serialized keys, in the form that Hadoop's merger takes. */
@FunctionalInterface
public interface BytesOrder extends RawComparator<BytesWritable> {
  @Override
  default int compare(BytesWritable left, BytesWritable right) {
    return compare(left.getBytes(), 0, left.getLength(), right.getBytes(), 0, right.getLength());
  }
}
