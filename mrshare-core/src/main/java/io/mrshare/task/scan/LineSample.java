package io.mrshare.task.scan;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.compress.CompressionCodecFactory;

/** A few lines from all over a text split, in a local file that members can read in its place. */
public final class LineSample {
  private static final int PLACES = 16;

  public final org.apache.hadoop.mapred.FileSplit copy;

  /** The bytes of the split, as it is stored, for each byte of the copy. */
  public final double storedPerByte;

  public final long readNanos;

  /** A compressed split can be read only from its start. */
  public LineSample(Configuration conf, org.apache.hadoop.mapred.FileSplit split, int bytes)
      throws IOException {
    boolean compressed = new CompressionCodecFactory(conf).getCodec(split.getPath()) != null;
    int places = compressed || split.getLength() <= bytes ? 1 : PLACES;
    byte[] delimiter =
        Optional.ofNullable(conf.get("textinputformat.record.delimiter"))
            .map(text -> text.getBytes(UTF_8))
            .orElse(null);
    ByteArrayOutputStream lines = new ByteArrayOutputStream();
    LongWritable offset = new LongWritable();
    Text line = new Text();
    double stored = 0;
    long cpu = 0;
    for (int i = 0; i < places; i++) {
      // In the order 0, 8, 4, 12, ..., so that a mapper that gets through only a few has seen them
      // spread out.
      long skipped =
          split.getLength()
              / places
              * (Integer.reverse(i) >>> Integer.numberOfLeadingZeros(PLACES - 1));
      long length = split.getLength() / places;
      try (var reader =
          new org.apache.hadoop.mapred.LineRecordReader(
              conf,
              new org.apache.hadoop.mapred.FileSplit(
                  split.getPath(), split.getStart() + skipped, length, new String[0]),
              delimiter)) {
        long start = reader.getPos();
        cpu -= ThreadClock.cpuNanos();
        for (int end = lines.size() + bytes / places;
            lines.size() < end && reader.next(offset, line); ) {
          lines.write(line.getBytes(), 0, line.getLength());
          lines.writeBytes(delimiter == null ? new byte[] {'\n'} : delimiter);
        }
        cpu += ThreadClock.cpuNanos();
        stored +=
            compressed
                ? (double) reader.getProgress() * length
                : (double) (reader.getPos() - start);
      }
    }
    Path file = Files.write(Files.createTempFile("sample", ".txt"), lines.toByteArray());
    copy =
        new org.apache.hadoop.mapred.FileSplit(
            new org.apache.hadoop.fs.Path(file.toUri()), 0, lines.size(), new String[0]);
    // bzip2 tells its position only at the end of a block.
    storedPerByte = stored > 0 ? stored / Math.max(1, lines.size()) : 0.25;
    readNanos = cpu;
  }
}
