package io.mrshare.hadoop;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.IOUtils;
import org.apache.hadoop.io.RawComparator;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.hadoop.mapred.IFile;
import org.apache.hadoop.mapred.IndexRecord;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.Merger;
import org.apache.hadoop.mapred.RawKeyValueIterator;
import org.apache.hadoop.mapred.SpillRecord;
import org.apache.hadoop.mapreduce.CryptoUtils;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.util.Progress;
import org.apache.hadoop.util.Progressable;
import org.jspecify.annotations.Nullable;

/**
 * A local file of sorted segments in Hadoop's IFile format, compressed and encrypted as the job
 * asks. It is written once, segment by segment, and then read.
 */
public final class SpillFile {
  /** IFile ends a segment with two lengths of -1. */
  private static final int END_MARKER_BYTES = 2;

  /**
   * Open files and their buffers are cheaper than a second pass over the records. A decompressor
   * may not be.
   */
  private static final int UNCOMPRESSED_FACTOR = 100;

  private final JobConf conf;
  private final FileSystem fs;
  private final Path path;
  private final @Nullable CompressionCodec codec;
  private final List<IndexRecord> index = new ArrayList<>();
  private @Nullable FSDataOutputStream writing;

  /** Writes the records of a segment, each as two vint lengths, the key and the value. */
  @FunctionalInterface
  public interface Content {
    void writeTo(OutputStream segment) throws IOException, InterruptedException;
  }

  private SpillFile(JobConf conf, Path path, @Nullable CompressionCodec codec) throws IOException {
    this.conf = conf;
    this.path = path;
    this.codec = codec;
    fs = FileSystem.getLocal(conf).getRaw();
  }

  static SpillFile create(JobConf conf, Path path, @Nullable CompressionCodec codec)
      throws IOException {
    SpillFile file = new SpillFile(conf, path, codec);
    file.writing = file.fs.create(path, true, 64 << 10);
    return file;
  }

  /** A map task's output, to read. */
  static SpillFile published(JobConf conf, Path path, @Nullable CompressionCodec codec)
      throws IOException {
    SpillFile file = new SpillFile(conf, path, codec);
    SpillRecord record = new SpillRecord(path.suffix(".index"), conf);
    for (int i = 0; i < record.size(); i++) {
      file.index.add(record.getIndex(i));
    }
    return file;
  }

  public void addSegment(Content content) throws IOException, InterruptedException {
    FSDataOutputStream out = requireNonNull(writing);
    long start = out.getPos();
    FSDataOutputStream protectedOut = CryptoUtils.wrapIfNecessary(conf, out, false);
    IFile.Writer<Object, Object> writer =
        new IFile.Writer<>(conf, protectedOut, null, null, codec, null);
    OutputStream records =
        new FilterOutputStream(writer.getOutputStream()) {
          @Override
          public void write(byte[] bytes, int offset, int length) throws IOException {
            out.write(bytes, offset, length);
            writer.updateCountersForExternalAppend(length);
          }

          @Override
          public void write(int oneByte) throws IOException {
            write(new byte[] {(byte) oneByte}, 0, 1);
          }
        };
    content.writeTo(records);
    writer.close();
    if (protectedOut != out) {
      protectedOut.close();
    }
    int padding = CryptoUtils.cryptoPadding(conf);
    index.add(
        new IndexRecord(
            start, writer.getRawLength() + padding, writer.getCompressedLength() + padding));
  }

  /** Ends the writing. */
  public void finish() throws IOException {
    requireNonNull(writing).close();
  }

  public void delete() throws IOException {
    finish();
    fs.delete(path, false);
  }

  public long length(int segment) {
    return index.get(segment).rawLength;
  }

  public long length() {
    return index.stream().mapToLong(segment -> segment.partLength).sum();
  }

  /** Copies the records of a segment without parsing them. */
  public void copySegment(int number, OutputStream target) throws IOException {
    long bytes = length(number) - CryptoUtils.cryptoPadding(conf) - END_MARKER_BYTES;
    if (bytes == 0) {
      return;
    }
    SegmentReader reader = open(number);
    try (Closeable closing = reader::close) {
      byte[] buffer = new byte[(int) Math.min(bytes, 64 << 10)];
      for (long left = bytes; left > 0; left -= buffer.length) {
        int length = (int) Math.min(left, buffer.length);
        reader.records().readFully(buffer, 0, length);
        target.write(buffer, 0, length);
      }
    }
  }

  /** The same segment of several files, merged by Hadoop's merger. */
  public static RawKeyValueIterator merge(
      List<SpillFile> files, int number, RawComparator<BytesWritable> order, Progressable progress)
      throws IOException {
    SpillFile first = files.get(0);
    int factor =
        Math.max(
            first.codec == null ? UNCOMPRESSED_FACTOR : 0,
            first.conf.getInt(MRJobConfig.IO_SORT_FACTOR, MRJobConfig.DEFAULT_IO_SORT_FACTOR));
    List<Merger.Segment<BytesWritable, BytesWritable>> segments =
        files.size() <= factor ? openAll(files, number) : unopened(files, number);
    Path scratch =
        new Path(
            first.conf.get(MRJobConfig.TASK_ATTEMPT_ID, "merge")
                + "-"
                + first.path.getName()
                + "-"
                + number);
    return Merger.merge(
        first.conf,
        first.fs,
        BytesWritable.class,
        BytesWritable.class,
        first.codec,
        segments,
        factor,
        scratch,
        order,
        progress,
        segments.size() > factor,
        null,
        null,
        new Progress(),
        TaskType.MAP);
  }

  private static List<Merger.Segment<BytesWritable, BytesWritable>> openAll(
      List<SpillFile> files, int number) throws IOException {
    List<SegmentReader> readers = new ArrayList<>();
    try {
      for (SpillFile file : files) {
        readers.add(file.open(number));
      }
    } catch (IOException | RuntimeException e) {
      readers.forEach(reader -> IOUtils.closeStream(reader::close));
      throw e;
    }
    return readers.stream()
        .map(reader -> new Merger.Segment<>(reader, true))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  /** The merger opens each in the pass that needs it. */
  private static List<Merger.Segment<BytesWritable, BytesWritable>> unopened(
      List<SpillFile> files, int number) throws IOException {
    List<Merger.Segment<BytesWritable, BytesWritable>> segments = new ArrayList<>();
    for (SpillFile file : files) {
      IndexRecord segment = file.index.get(number);
      segments.add(
          new Merger.Segment<>(
              file.conf,
              file.fs,
              file.path,
              segment.startOffset,
              segment.partLength,
              file.codec,
              true));
    }
    return segments;
  }

  private SegmentReader open(int number) throws IOException {
    IndexRecord segment = index.get(number);
    FSDataInputStream file = fs.open(path);
    try {
      file.seek(segment.startOffset);
      return new SegmentReader(conf, file, segment.partLength, codec);
    } catch (IOException | RuntimeException e) {
      IOUtils.closeStream(file);
      throw e;
    }
  }

  /** Writes the index by which the shuffle finds each reducer's segment. */
  void publish(Path indexPath) throws IOException {
    SpillRecord record = new SpillRecord(index.size());
    for (int i = 0; i < index.size(); i++) {
      record.putIndex(index.get(i), i);
    }
    record.writeToFile(indexPath, conf);
    // The shuffle service reads these as another user of our group.
    FsPermission readable = new FsPermission((short) 0640);
    if (!readable.equals(readable.applyUMask(FsPermission.getUMask(conf)))) {
      fs.setPermission(path, readable);
      fs.setPermission(indexPath, readable);
    }
  }
}
