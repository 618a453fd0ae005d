package io.mrshare.hadoop;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.RawComparator;
import org.apache.hadoop.mapred.MapOutputFile;
import org.apache.hadoop.mapred.RawKeyValueIterator;
import org.apache.hadoop.mapred.ShuffleConsumerPlugin;
import org.apache.hadoop.util.Progressable;

/** The outputs of a job's map tasks, where all of them ran in the JVM of its reduce task. */
public final class LocalMapOutputs {
  private final List<SpillFile> files = new ArrayList<>();

  LocalMapOutputs(ShuffleConsumerPlugin.Context<?, ?> task) throws IOException {
    for (MapOutputFile names : new TreeMap<>(task.getLocalMapFiles()).values()) {
      files.add(SpillFile.published(task.getJobConf(), names.getOutputFile(), task.getCodec()));
    }
  }

  /** The same segment of every map's output, merged. Several can be open at once. */
  public RawKeyValueIterator merge(
      int segment, RawComparator<BytesWritable> order, Progressable progress) throws IOException {
    return SpillFile.merge(files, segment, order, progress);
  }

  public long length(int segment) {
    return files.stream().mapToLong(file -> file.length(segment)).sum();
  }
}
