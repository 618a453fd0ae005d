package io.mrshare.task.scan;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.JobConf;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SharedScanTest {
  @TempDir java.nio.file.Path folder;

  /** More input than the window and the cache hold, read by members of very different speeds. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  @Timeout(120)
  void everyMemberGetsEverythingFromOneRead(boolean asLines) throws Exception {
    int lines = 400_000;
    java.nio.file.Path file =
        Files.write(
            folder.resolve("text"),
            IntStream.range(0, lines).mapToObj(i -> i + "x".repeat(100)).toList());
    var split =
        new org.apache.hadoop.mapred.FileSplit(
            new Path(file.toUri()), 0, Files.size(file), new String[0]);
    JobConf conf = new JobConf();
    ScanThrottle pace = new ScanThrottle(2);
    List<ScanThrottle.Seat> seats = Stream.generate(pace::seat).limit(4).toList();
    ExecutorService threads = Executors.newCachedThreadPool();
    try (Scan scan = asLines ? new SharedLines(conf, split) : new SharedPages(split.getLength())) {
      List<Callable<Integer>> members =
          List.of(
              member(scan, seats.get(0), split, conf, lines, 0),
              member(scan, seats.get(1), split, conf, lines, 4000),
              member(scan, seats.get(2), split, conf, 10, 0),
              member(scan, seats.get(3), split, conf, lines, 0));
      List<Integer> read = new ArrayList<>();
      for (Future<Integer> result : threads.invokeAll(members)) {
        read.add(result.get());
      }

      assertThat(read).containsExactly(lines, lines, 10, lines);
      assertThat(scan.bytesRead()).isEqualTo(split.getLength());
    } finally {
      threads.shutdown();
    }
  }

  private static Callable<Integer> member(
      Scan scan,
      ScanThrottle.Seat seat,
      org.apache.hadoop.mapred.FileSplit split,
      JobConf conf,
      int wanted,
      int pauseEvery) {
    return () -> {
      seat.enter();
      try {
        LongWritable offset = new LongWritable();
        Text line = new Text();
        Callable<Boolean> next;
        if (scan instanceof SharedLines shared) {
          SharedLines.Cursor cursor = shared.open(seat);
          next = () -> cursor.next(offset, line);
        } else {
          ReaderConf own = new ReaderConf(conf);
          own.shareThrough(((SharedPages) scan).view(seat));
          own.setReading(true);
          var reader = new org.apache.hadoop.mapred.LineRecordReader(own, split);
          next = () -> reader.next(offset, line);
        }
        int count = 0;
        while (count < wanted && next.call() && line.toString().startsWith(count + "x")) {
          count++;
          if (pauseEvery > 0 && count % pauseEvery == 0) {
            Thread.sleep(5);
          }
        }
        return count;
      } finally {
        seat.leave();
      }
    };
  }
}
