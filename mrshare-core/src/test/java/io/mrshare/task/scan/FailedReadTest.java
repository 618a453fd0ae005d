package io.mrshare.task.scan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSInputStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.FileSplit;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.LineRecordReader;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A read that fails in the middle of a shared scan. */
class FailedReadTest {
  private static final List<String> LINES =
      IntStream.range(0, 60_000).mapToObj(i -> i + "x".repeat(100)).toList();

  /** Behind the first batch of lines. */
  private static final long FAULTY_BYTE = 5_000_000;

  private static final AtomicInteger FAULTS = new AtomicInteger();

  @TempDir java.nio.file.Path folder;

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aPassingOneLosesAndRepeatsNothing(boolean asLines) throws Exception {
    FAULTS.set(2);

    assertThat(read(asLines)).isEqualTo(LINES);
    assertThat(FAULTS.get()).isNegative();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aLastingOneReachesTheMember(boolean asLines) {
    FAULTS.set(Integer.MAX_VALUE);

    assertThatThrownBy(() -> read(asLines)).hasMessageContaining("connection reset");
  }

  private List<String> read(boolean asLines) throws Exception {
    java.nio.file.Path file = Files.write(folder.resolve("text"), LINES);
    JobConf conf = new JobConf();
    conf.set("fs.unsteady.impl", Unsteady.class.getName());
    FileSplit split =
        new FileSplit(
            new Path("unsteady", null, file.toString()), 0, Files.size(file), new String[0]);
    ScanThrottle.Seat seat = new ScanThrottle(1).seat();
    seat.enter();
    List<String> lines = new ArrayList<>();
    Text line = new Text();
    try (SharedLines shared = new SharedLines(conf, split);
        SharedPages pages = new SharedPages(split.getLength())) {
      ReaderConf own = new ReaderConf(conf);
      own.shareThrough(pages.view(seat));
      own.setReading(true);
      SharedLines.Cursor cursor = shared.open(seat);
      LineRecordReader reader = new LineRecordReader(own, split);
      while (asLines
          ? cursor.next(new LongWritable(), line)
          : reader.next(new LongWritable(), line)) {
        lines.add(line.toString());
      }
    }
    return lines;
  }

  /** Local files, whose reads of one byte fail as often as {@link #FAULTS} says. */
  public static final class Unsteady extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("unsteady:///");
    }

    @Override
    public FSDataInputStream open(Path path, int bufferSize) throws IOException {
      FSDataInputStream in = super.open(path, bufferSize);
      return new FSDataInputStream(
          new FSInputStream() {
            @Override
            public int read(byte[] target, int start, int length) throws IOException {
              if (getPos() <= FAULTY_BYTE
                  && getPos() + length > FAULTY_BYTE
                  && FAULTS.getAndDecrement() > 0) {
                throw new IOException("connection reset");
              }
              return in.read(target, start, length);
            }

            @Override
            public int read() throws IOException {
              return in.read();
            }

            @Override
            public void seek(long position) throws IOException {
              in.seek(position);
            }

            @Override
            public long getPos() throws IOException {
              return in.getPos();
            }

            @Override
            public boolean seekToNewSource(long position) {
              return false;
            }

            @Override
            public void close() throws IOException {
              in.close();
            }
          });
    }
  }
}
