package io.mrshare.task.collect;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.hadoop.SpillFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;
import org.apache.hadoop.io.RawComparator;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.RawKeyValueIterator;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.jspecify.annotations.Nullable;

/**
 * Collects the map output of one member in one task, and leaves it as one file with a sorted
 * segment for each of the member's reducers. Members have a buffer each, so tags are never compared
 * here.
 */
public final class MemberCollector {
  private final JobConf conf;
  private final MemberReporter reporter;
  private final MapOutputFiles files;
  private final int partitions;
  private final int firstTag;
  private final RawComparator<?> order;
  private final @Nullable Combiner combiner;
  private final SortMemory.Account memory;
  private final PairBatch pairs;
  private final DirectCounter outputRecords;
  private final DirectCounter outputBytes;
  private final DirectCounter spilledRecords;
  private final List<SpillFile> spills = new ArrayList<>();
  private GroupingBuffer buffer;
  private @Nullable LongSupplier records;
  private @Nullable Sketcher sketcher;
  private PoolCollector.@Nullable Inlet inlet;
  private long pairsInLastFile;
  private long spilledBytes;
  private volatile long bufferedBytes;
  private @Nullable Throwable spillFailure;

  /**
   * The sorted output.
   *
   * @param pairs how many pairs it holds
   */
  public record Output(SpillFile file, long pairs) {}

  /** Partition {@code p} is written with the tag {@code firstTag + p}. */
  public MemberCollector(
      JobConf conf,
      TaskAttemptID attempt,
      MemberReporter reporter,
      MapOutputFiles files,
      SortMemory sortMemory,
      int firstTag)
      throws IOException {
    this.conf = conf;
    this.reporter = reporter;
    this.files = files;
    this.firstTag = firstTag;
    partitions = conf.getNumReduceTasks();
    order = conf.getOutputKeyComparator();
    combiner = Combiner.of(conf, attempt, reporter);
    memory = sortMemory.open();
    buffer = new GroupingBuffer(memory);
    pairs = new PairBatch(conf);
    outputRecords = reporter.tally(TaskCounter.MAP_OUTPUT_RECORDS);
    outputBytes = reporter.tally(TaskCounter.MAP_OUTPUT_BYTES);
    spilledRecords = reporter.tally(TaskCounter.SPILLED_RECORDS);
    reporter.getCounter(TaskCounter.COMBINE_INPUT_RECORDS);
  }

  /**
   * Before the first pair: has them sketched, or sorted in a pool, by the number of the mapper's
   * {@code currentRecord}.
   */
  public synchronized void follow(
      LongSupplier currentRecord, @Nullable Sketcher drawing, PoolCollector.@Nullable Inlet pool) {
    records = currentRecord;
    sketcher = drawing;
    inlet = pool;
    if (pool != null) {
      pool.follow(currentRecord);
    }
  }

  /** The partition must be one of the member's. */
  public synchronized void collect(Object key, Object value, int partition) throws IOException {
    added(pairs.add(key, value, partition), 1);
  }

  /** The same for a pair that is serialized, and occurs so many times. */
  public synchronized void take(PairBytes pair, int partition, int repeats) throws IOException {
    added(pairs.add(pair, partition, repeats), repeats);
  }

  /**
   * The mapper has ended. What follows comes from other runs of it, whose records have no numbers
   * here.
   */
  public synchronized void endOfRecords() throws IOException {
    flush();
    sketcher = null;
    if (inlet != null) {
      inlet.leave();
    }
  }

  private void added(long bytes, int repeats) throws IOException {
    outputBytes.add(repeats * bytes);
    outputRecords.add(repeats);
    if (records != null) {
      pairs.records[pairs.count - 1] = records.getAsLong();
    }
    if (pairs.isFull()) {
      flush();
    }
  }

  /** All that has been in the buffer, where repeats take no room. It never waits for a spill. */
  public long bufferedBytes() {
    return bufferedBytes;
  }

  private void flush() throws IOException {
    try {
      if (sketcher != null) {
        sketcher.see(pairs);
      }
      if (inlet != null) {
        spilledBytes += pairs.starts[pairs.count];
        inlet.add(pairs);
      } else {
        for (int next = buffer.add(pairs, 0); next < pairs.count; next = buffer.add(pairs, next)) {
          spill();
        }
      }
    } finally {
      pairs.clear();
    }
    reporter.progress();
    bufferedBytes = spilledBytes + Math.max(0, buffer.bytes());
  }

  /** What is in the buffer: keys where a combiner will fold their values, otherwise bytes. */
  public synchronized long pendingOutput() throws IOException {
    flush();
    return combiner == null ? buffer.bytes() : buffer.keys();
  }

  /** The heap that the buffer takes. */
  public synchronized long heapBytes() {
    return memory.held() - (long) buffer.keys() * KeySort.BYTES_PER_KEY;
  }

  /** The most frequent keys in the buffer, as text, each with its number of pairs. */
  public synchronized Map<String, Long> frequentKeys() throws IOException {
    flush();
    return FrequentKeys.of(buffer.unsorted(), new Decoder(conf, conf.getMapOutputKeyClass()));
  }

  /**
   * Sorts, combines and merges all that was collected. For a member of a pool, the pool does that.
   */
  public synchronized Output finish() throws IOException, InterruptedException {
    flush();
    if (spillFailure != null) {
      throw new IOException("a spill failed", spillFailure);
    }
    SpillFile output;
    if (spills.isEmpty()) {
      output = writeBuffer(false);
      release();
    } else {
      spill();
      release();
      output = mergeSpills(spills.size() >= conf.getInt(MRJobConfig.MAP_COMBINE_MIN_SPILLS, 3));
    }
    reporter.tally(TaskCounter.MAP_OUTPUT_MATERIALIZED_BYTES).add(output.length());
    return new Output(output, pairsInLastFile);
  }

  /** In place of collecting: makes one output of these, and deletes them. */
  public synchronized Output merge(List<Output> outputs) throws IOException, InterruptedException {
    outputs.forEach(output -> spills.add(output.file));
    return new Output(mergeSpills(false), pairsInLastFile);
  }

  /** Gives the buffer's memory back to the other members. */
  public synchronized void release() {
    buffer = new GroupingBuffer(memory);
    memory.release(memory.held());
  }

  private void spill() throws IOException {
    try {
      if (!buffer.isEmpty()) {
        spilledBytes += buffer.bytes();
        spills.add(writeBuffer(true));
      }
    } catch (IOException | InterruptedException | RuntimeException e) {
      // Remembered, because a mapper may swallow what its write throws.
      spillFailure = e;
      throw new IOException("a spill failed", e);
    } finally {
      buffer.clear();
    }
  }

  private SpillFile writeBuffer(boolean compress) throws IOException, InterruptedException {
    IntFunction<Runs> sorted = buffer.sort(partitions, order, reporter);
    return writeFile(
        files.newSpill(memory.held(), compress),
        (partition, writer) -> {
          // Hadoop starts no combiner for a partition without records.
          if (sorted.apply(partition).next()) {
            write(sorted.apply(partition), writer, true);
          }
        });
  }

  private SpillFile mergeSpills(boolean combine) throws IOException, InterruptedException {
    BytesOrder byKey = TaggedRecords.byKey(order, reporter);
    SpillFile merged =
        writeFile(
            files.newSpill(spills.stream().mapToLong(SpillFile::length).sum(), false),
            (partition, writer) -> {
              RawKeyValueIterator records = SpillFile.merge(spills, partition, byKey, reporter);
              try {
                write(
                    new RecordRuns(new TaggedRecords(records).open(firstTag + partition)),
                    writer,
                    combine);
              } finally {
                records.close();
              }
            });
    for (SpillFile spill : spills) {
      spill.delete();
    }
    return merged;
  }

  private SpillFile writeFile(SpillFile file, PartitionSource source)
      throws IOException, InterruptedException {
    pairsInLastFile = 0;
    try {
      for (int i = 0; i < partitions; i++) {
        int partition = i;
        file.addSegment(
            segment -> {
              RunWriter writer = new RunWriter(segment, firstTag + partition);
              source.write(partition, writer);
              pairsInLastFile += writer.finish();
            });
      }
    } finally {
      file.finish();
    }
    spilledRecords.add(pairsInLastFile);
    return file;
  }

  private void write(Runs runs, RunWriter writer, boolean combine)
      throws IOException, InterruptedException {
    if (combine && combiner != null) {
      combiner.combine(runs, writer);
    } else {
      writer.writeAll(runs);
    }
  }

  private interface PartitionSource {
    void write(int partition, RunWriter writer) throws IOException, InterruptedException;
  }
}
