package io.mrshare.hadoop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mrshare.task.collect.BytesOrder;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.hadoop.fs.ChecksumException;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.DataInputBuffer;
import org.apache.hadoop.io.DataOutputBuffer;
import org.apache.hadoop.io.WritableComparator;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.io.compress.DefaultCodec;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.RawKeyValueIterator;
import org.apache.hadoop.mapred.Reporter;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.util.ReflectionUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpillFileTest {
  private final JobConf conf = new JobConf();
  private final Random random = new Random(5);
  private final List<String> written = new ArrayList<>();
  @TempDir private java.nio.file.Path folder;

  /** On both sides of the number of files that one pass takes. */
  @ParameterizedTest
  @CsvSource({"1, false", "100, false", "101, false", "10, true", "11, true"})
  void aMergeGivesEveryRecordInOrder(int count, boolean compressed) throws Exception {
    List<SpillFile> files = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      files.add(file(i, i % 7 == 3 ? 0 : 40, compressed));
    }
    assertThat(merge(files)).isEqualTo(written.stream().sorted().toList());
  }

  @Test
  void aChangedByteIsSeen() throws Exception {
    SpillFile file = file(0, 400, false);
    try (RandomAccessFile bytes = new RandomAccessFile(folder.resolve("0").toFile(), "rw")) {
      // In the last value, before the end marker and the checksum.
      bytes.seek(bytes.length() - 7);
      bytes.write('?');
    }
    assertThatThrownBy(() -> merge(List.of(file))).isInstanceOf(ChecksumException.class);
  }

  /** The second of two segments has the records, and some are longer than a reader's buffer. */
  private SpillFile file(int number, int records, boolean compressed) throws Exception {
    conf.set(MRConfig.LOCAL_DIR, folder.toString());
    SpillFile file =
        SpillFile.create(
            conf,
            new Path(folder.resolve(String.valueOf(number)).toUri()),
            compressed ? ReflectionUtils.newInstance(DefaultCodec.class, conf) : null);
    DataOutputBuffer out = new DataOutputBuffer();
    for (String key : random.longs(records).mapToObj(Long::toHexString).sorted().toList()) {
      String value = "v".repeat(random.nextInt(200) == 0 ? 70_000 : 1 + random.nextInt(300));
      WritableUtils.writeVInt(out, key.length());
      WritableUtils.writeVInt(out, value.length());
      out.writeBytes(key + value);
      written.add(key + " " + value);
    }
    file.addSegment(segment -> segment.write(new byte[] {1, 1, 'k', 'v'}));
    file.addSegment(out::writeTo);
    file.finish();
    return file;
  }

  private static List<String> merge(List<SpillFile> files) throws IOException {
    BytesOrder order = WritableComparator::compareBytes;
    RawKeyValueIterator merged = SpillFile.merge(files, 1, order, Reporter.NULL);
    List<String> records = new ArrayList<>();
    while (merged.next()) {
      records.add(text(merged.getKey()) + " " + text(merged.getValue()));
    }
    merged.close();
    return records;
  }

  private static String text(DataInputBuffer bytes) {
    return new String(
        bytes.getData(), bytes.getPosition(), bytes.getLength() - bytes.getPosition(), UTF_8);
  }
}
