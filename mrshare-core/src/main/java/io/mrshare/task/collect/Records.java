package io.mrshare.task.collect;

import java.io.IOException;
import org.apache.hadoop.io.DataInputBuffer;

/**
 * The records of one tag, as {@link RunWriter} made them. The buffers hold until the next call of
 * {@link #next}.
 */
public interface Records {
  boolean next() throws IOException;

  DataInputBuffer key();

  DataInputBuffer values();
}
