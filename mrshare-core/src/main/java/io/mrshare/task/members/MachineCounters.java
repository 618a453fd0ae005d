package io.mrshare.task.members;

import io.mrshare.protocol.group.Kept;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.mapreduce.FileSystemCounter;
import org.apache.hadoop.mapreduce.TaskCounter;

/**
 * The counters that Hadoop takes from a task's whole JVM. A member gets what its own threads have
 * done, but the members of a map task take turns at reading, and get equal parts of that.
 */
final class MachineCounters {
  private static final Map<FileSystemCounter, ToLongFunction<FileSystem.Statistics.StatisticsData>>
      FIGURES =
          Map.of(
              FileSystemCounter.BYTES_READ, FileSystem.Statistics.StatisticsData::getBytesRead,
              FileSystemCounter.BYTES_WRITTEN,
                  FileSystem.Statistics.StatisticsData::getBytesWritten,
              FileSystemCounter.READ_OPS, FileSystem.Statistics.StatisticsData::getReadOps,
              FileSystemCounter.LARGE_READ_OPS,
                  FileSystem.Statistics.StatisticsData::getLargeReadOps,
              FileSystemCounter.WRITE_OPS, FileSystem.Statistics.StatisticsData::getWriteOps);

  private final Map<Name, Long> amounts = new ConcurrentHashMap<>();

  private record Name(String scheme, FileSystemCounter counter) {}

  /** Called last in a thread of the member's. */
  @SuppressWarnings("deprecation")
  void addThread() {
    for (FileSystem.Statistics statistics : FileSystem.getAllStatistics()) {
      FIGURES.forEach(
          (counter, figure) ->
              amounts.merge(
                  new Name(statistics.getScheme(), counter),
                  figure.applyAsLong(statistics.getThreadStatistics()),
                  Long::sum));
    }
  }

  /** Adds them to the counters of the members' tasks of one attempt. */
  static void publish(List<MemberTask> tasks) {
    Map<Name, Long> reads = new HashMap<>();
    long readNanos = 0;
    for (MemberTask task : tasks) {
      readNanos += task.time().readNanos();
      task.machine.amounts.forEach(
          (name, amount) -> {
            if (task.isMap() && name.counter == FileSystemCounter.BYTES_READ) {
              reads.merge(name, amount, Long::sum);
            } else {
              add(task, name, amount);
            }
          });
    }
    for (MemberTask task : tasks) {
      reads.forEach((name, amount) -> add(task, name, amount / tasks.size()));
      task.reporter
          .getCounter(TaskCounter.CPU_MILLISECONDS)
          .setValue(
              TimeUnit.NANOSECONDS.toMillis(
                  (task.kept == Kept.REUSED ? 0 : task.time().cpuNanos())
                      + readNanos / tasks.size()));
    }
  }

  private static void add(MemberTask task, Name name, long amount) {
    task.reporter.counters().findCounter(name.scheme, name.counter).increment(amount);
  }
}
