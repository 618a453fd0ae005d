package io.mrshare.hadoop;

import java.io.IOException;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.hadoop.io.compress.DefaultCodec;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.MROutputFiles;
import org.apache.hadoop.mapred.MapOutputCollector;
import org.apache.hadoop.mapred.MapOutputFile;
import org.apache.hadoop.mapred.MapTask;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.util.ReflectionUtils;
import org.jspecify.annotations.Nullable;

/** The local files of one map task: its spills, and the output that the shuffle serves. */
public final class MapOutputFiles {
  private final JobConf conf;
  private final MapOutputFile names;
  private final AtomicInteger spills = new AtomicInteger();

  public MapOutputFiles(JobConf conf, MapOutputFile names) {
    this.conf = conf;
    this.names = names;
  }

  public static MapOutputFiles of(MapOutputCollector.Context context) {
    return new MapOutputFiles(context.getJobConf(), context.getMapTask().getMapOutputFile());
  }

  /** For a task that has no output of its own, and spills only to count. */
  public static MapOutputFiles scratch(JobConf conf) {
    MapOutputFile names = new MROutputFiles();
    names.setConf(conf);
    return new MapOutputFiles(conf, names);
  }

  /** A spill; one that is only copied into the output is not worth compressing. */
  public SpillFile newSpill(long expectedBytes, boolean compress) throws IOException {
    return SpillFile.create(
        conf,
        names.getSpillFileForWrite(spills.getAndIncrement(), expectedBytes),
        compress ? codec() : null);
  }

  /** A file for any task's own use. */
  public SpillFile newScratch() throws IOException {
    return SpillFile.create(
        conf,
        new org.apache.hadoop.fs.LocalDirAllocator(MRConfig.LOCAL_DIR)
            .getLocalPathForWrite("mrshare-" + UUID.randomUUID(), conf),
        null);
  }

  /**
   * Writes the task's output, with the segments that reduce tasks will ask for, and returns its
   * length.
   */
  public long writeOutput(long expectedBytes, List<SpillFile.Content> segments)
      throws IOException, InterruptedException {
    SpillFile output = SpillFile.create(conf, names.getOutputFileForWrite(expectedBytes), codec());
    try {
      for (SpillFile.Content segment : segments) {
        output.addSegment(segment);
      }
    } finally {
      output.finish();
    }
    output.publish(
        names.getOutputIndexFileForWrite(
            (long) segments.size() * MapTask.MAP_OUTPUT_INDEX_RECORD_LENGTH));
    return output.length();
  }

  private @Nullable CompressionCodec codec() {
    return conf.getCompressMapOutput()
        ? ReflectionUtils.newInstance(conf.getMapOutputCompressorClass(DefaultCodec.class), conf)
        : null;
  }
}
