package io.mrshare.protocol.job;

import io.mrshare.hadoop.JobFiles;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapreduce.lib.input.CombineFileSplit;
import org.apache.hadoop.mapreduce.lib.input.FileSplit;

/**
 * Finds the parts of files in a split that wraps or combines others. It reads the serialized form,
 * since a job's classes do not run in the coordinator. Each member still reads its own split, so
 * the answer decides only which splits meet in a task.
 */
final class WrappedSplits {
  static final Set<String> FILE_SPLITS =
      Set.of(FileSplit.class.getName(), org.apache.hadoop.mapred.FileSplit.class.getName());

  /**
   * MultipleInputs wraps a split with three class names: its own, its format's and its mapper's.
   */
  static final String TAGGED = "org.apache.hadoop.mapreduce.lib.input.TaggedInputSplit";

  /** The same, with the last two names behind the split. */
  static final String OLD_TAGGED = "org.apache.hadoop.mapred.lib.TaggedInputSplit";

  private static final Set<String> COMBINED =
      Set.of(
          CombineFileSplit.class.getName(),
          org.apache.hadoop.mapred.lib.CombineFileSplit.class.getName());
  private static final String PIG =
      "org.apache.pig.backend.hadoop.executionengine.mapReduceLayer.PigSplit";
  private static final String CRUNCH = "org.apache.crunch.impl.mr.run.CrunchInputSplit";

  /** Two flags, the number of splits, and the split's own number and its input's. */
  private static final int PIG_HEADER_BYTES = 2 + 3 * Integer.BYTES;

  private final DataInputStream in;
  private final List<Split.FileRange> pieces = new ArrayList<>();

  private WrappedSplits(byte[] bytes) {
    in = new DataInputStream(new ByteArrayInputStream(bytes));
  }

  /**
   * Nothing unless all of the split is understood, which another release of its framework may
   * prevent. A split of the class {@code alsoCombined} begins as Hadoop's combined one does.
   */
  static List<Split.FileRange> piecesOf(
      JobFiles.StoredSplit stored, Optional<String> alsoCombined) {
    WrappedSplits split = new WrappedSplits(stored.bytes);
    try {
      String type = split.text();
      if (alsoCombined.equals(Optional.of(type))) {
        split.readCombined();
        return List.copyOf(split.pieces);
      }
      split.read(type);
      return split.in.available() == 0
              && split.pieces.stream().mapToLong(Split.FileRange::length).sum() == stored.length
          ? List.copyOf(split.pieces)
          : List.of();
    } catch (IOException | RuntimeException unknownForm) {
      return List.of();
    }
  }

  private void read(String type) throws IOException {
    if (FILE_SPLITS.contains(type)) {
      pieces.add(new Split.FileRange(text(), in.readLong(), in.readLong()));
    } else if (COMBINED.contains(type)) {
      readCombined();
    } else if (type.equals(TAGGED)) {
      String inner = text();
      skipTexts(2);
      read(inner);
    } else if (type.equals(OLD_TAGGED)) {
      read(text());
      skipTexts(2);
    } else if (type.equals(PIG)) {
      readPig();
    } else if (type.equals(CRUNCH)) {
      readCrunch();
    } else {
      throw new IOException("unknown split " + type);
    }
  }

  /** The total length, and then arrays of lengths, paths and offsets. */
  private void readCombined() throws IOException {
    in.readLong();
    long[] lengths = new long[count()];
    for (int i = 0; i < lengths.length; i++) {
      lengths[i] = in.readLong();
    }
    String[] paths = new String[count()];
    for (int i = 0; i < paths.length; i++) {
      paths[i] = text();
    }
    for (int i = 0, offsets = count(); i < offsets; i++) {
      pieces.add(new Split.FileRange(paths[i], in.readLong(), lengths[i]));
    }
  }

  /** Behind the header: its operators, a table of classes, and each split with its place there. */
  private void readPig() throws IOException {
    in.skipNBytes(PIG_HEADER_BYTES);
    in.skipNBytes(count());
    int splits = count();
    String[] types = new String[count()];
    for (int i = 0; i < types.length; i++) {
      types[i] = in.readUTF();
    }
    for (int i = 0; i < splits; i++) {
      read(types[in.readInt()]);
    }
  }

  /** The number of its source, an input format with settings, and one split. */
  private void readCrunch() throws IOException {
    in.readInt();
    skipTexts(1);
    skipTexts(2L * count());
    // From release 1.0 on, a flag says whether a file system follows. No class name is that short.
    in.mark(1);
    if (in.read() != 0) {
      in.reset();
    }
    read(text());
  }

  private void skipTexts(long texts) throws IOException {
    for (long i = 0; i < texts; i++) {
      text();
    }
  }

  private String text() throws IOException {
    return Text.decode(in.readNBytes(bounded(WritableUtils.readVInt(in))));
  }

  private int count() throws IOException {
    return bounded(in.readInt());
  }

  /** Bytes that are misread must not become the size of an array. */
  private int bounded(int size) throws IOException {
    if (size < 0 || size > in.available()) {
      throw new IOException("a size of " + size);
    }
    return size;
  }
}
