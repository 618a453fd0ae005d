package io.mrshare.task.collect;

import static java.util.Objects.requireNonNull;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.hadoop.SpillFile;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.apache.hadoop.io.DataInputBuffer;
import org.apache.hadoop.io.WritableComparator;
import org.apache.hadoop.mapred.RawKeyValueIterator;
import org.apache.hadoop.util.Progressable;
import org.jspecify.annotations.Nullable;

/**
 * One reduce partition of a pool. It is merged once, into a local file, from which each member
 * reads its own pairs at its own pace. The file holds blocks of records, so that its format costs
 * nothing for each.
 */
public final class PoolPartition implements Closeable {
  private static final int BLOCK_BYTES = 128 << 10;

  private final MapOutputFiles files;
  private final int setBytes;
  private final Source source;
  private final ReentrantLock merging = new ReentrantLock();
  private volatile @Nullable SpillFile file;
  private volatile long length;
  private @Nullable Throwable failure;

  /** Opens the merged records. */
  public interface Source {
    Records open(Consumer<Closeable> toClose) throws IOException;
  }

  public PoolPartition(MapOutputFiles files, int members, Source source) {
    this.files = files;
    this.source = source;
    setBytes = PoolCollector.setBytes(members);
  }

  /** Of all members' pairs; zero until the first has opened it. */
  public long length() {
    return length;
  }

  /** The records of the member at this position in the pool. */
  public Reader open(int position, Progressable alive) throws IOException {
    try {
      while (!merging.tryLock(1, TimeUnit.SECONDS)) {
        alive.progress();
      }
      try {
        if (file == null && failure == null) {
          merge(alive);
        }
        if (failure != null) {
          throw new IOException("merging the shared map output failed: " + failure, failure);
        }
      } finally {
        merging.unlock();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for shared map output");
    }
    return new Reader(
        SpillFile.merge(
            List.of(requireNonNull(file)), 0, (BytesOrder) WritableComparator::compareBytes, alive),
        position,
        alive);
  }

  @Override
  public void close() throws IOException {
    SpillFile written = file;
    if (written != null) {
      written.delete();
    }
  }

  private void merge(Progressable alive) {
    List<Closeable> open = new ArrayList<>();
    try {
      Records records = source.open(open::add);
      SpillFile created = files.newScratch();
      file = created;
      created.addSegment(
          segment -> {
            ByteSink block = new ByteSink();
            while (records.next()) {
              append(records.key(), block);
              append(records.values(), block);
              if (block.size >= BLOCK_BYTES) {
                write(block, segment);
                alive.progress();
              }
            }
            write(block, segment);
          });
      created.finish();
      length = created.length(0);
    } catch (IOException | InterruptedException | RuntimeException | LinkageError e) {
      failure = e;
    } finally {
      open.forEach(org.apache.hadoop.io.IOUtils::closeStream);
    }
  }

  private static void append(DataInputBuffer part, ByteSink block) {
    block.writeVInt(part.getLength() - part.getPosition());
    block.write(part.getData(), part.getPosition(), part.getLength() - part.getPosition());
  }

  private static void write(ByteSink block, OutputStream segment) throws IOException {
    ByteSink lengths = new ByteSink();
    lengths.writeVInt(0);
    lengths.writeVInt(block.size);
    segment.write(lengths.bytes, 0, lengths.size);
    segment.write(block.bytes, 0, block.size);
    block.size = 0;
  }

  /** One member's records, as if it had been alone. */
  public final class Reader implements Records, Closeable {
    private final RawKeyValueIterator blocks;
    private final int position;
    private final Progressable alive;
    private final ByteSource key = new ByteSource();
    private final ByteSource view = new ByteSource();
    private final ByteSink values = new ByteSink();
    private byte[] block = new byte[0];
    private int at;
    private int end;
    private boolean ended;
    private double progress;
    private long blockBytes;

    private Reader(RawKeyValueIterator blocks, int position, Progressable alive) {
      this.blocks = blocks;
      this.position = position;
      this.alive = alive;
    }

    /** From 0 to 1. Another thread may see an earlier value. */
    public double progress() {
      return progress;
    }

    @Override
    public boolean next() throws IOException {
      for (values.size = 0; values.size == 0; ) {
        if (at == end && !nextBlock()) {
          return false;
        }
        int keyLength = number();
        key.reset(block, at, keyLength);
        at += keyLength;
        int valuesLength = number();
        selectRuns(at + valuesLength);
      }
      view.reset(values.bytes, values.size);
      return true;
    }

    @Override
    public DataInputBuffer key() {
      return key;
    }

    @Override
    public DataInputBuffer values() {
      return view;
    }

    @Override
    public void close() throws IOException {
      blocks.close();
    }

    private void selectRuns(int valuesEnd) {
      while (at < valuesEnd) {
        int repeats = number();
        int valueLength = number() - setBytes;
        if ((block[at + valueLength + position / Byte.SIZE] >> (position % Byte.SIZE) & 1) != 0) {
          values.writeVInt(repeats);
          values.writeVInt(valueLength);
          values.write(block, at, valueLength);
        }
        at += valueLength + setBytes;
      }
      progress = (double) (blockBytes - (end - at)) / length;
    }

    private int number() {
      int number = ByteSink.readVInt(block, at);
      at += ByteSink.vIntLength(block, at);
      return number;
    }

    private boolean nextBlock() throws IOException {
      while (at == end && !ended) {
        alive.progress();
        ended = !blocks.next();
        if (!ended) {
          DataInputBuffer next = blocks.getValue();
          block = next.getData();
          at = next.getPosition();
          end = next.getLength();
          blockBytes += end - at;
        }
      }
      return !ended;
    }
  }
}
