package io.mrshare.hive.task;

import io.mrshare.scan.Pace;
import io.mrshare.scan.SharedPages;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.apache.hadoop.hive.ql.exec.vector.VectorizedRowBatch;
import org.jspecify.annotations.Nullable;

/**
 * Reads and decodes pieces once, with Hive's own reader and SerDe, into steps of column batches.
 * Whichever member first needs the next step makes it.
 */
final class Feed implements Closeable {
  /** Small enough to stay in the processor's cache while the members take their turns. */
  private static final int STEP_BATCHES = 8;

  private static final int STEP_STRING_BYTES = 4 << 20;

  /**
   * @param records how many a member's own reader would have returned for these rows
   */
  record Chunk(VectorizedRowBatch rows, Piece piece, int records) {}

  record Step(long number, List<Chunk> chunks, boolean last) {}

  private final FeedPlan plan;
  private final List<Piece> pieces;
  private final PieceDecoder decoder;
  private final AtomicReferenceArray<Step> window = new AtomicReferenceArray<>(Pace.WINDOW + 1);
  private final Deque<VectorizedRowBatch> spare = new ArrayDeque<>();
  private final List<Chunk> chunks = new ArrayList<>();
  private long stringBytes;
  private long steps;
  private int piece;
  private @Nullable Throwable failure;

  Feed(FeedPlan plan, List<Piece> pieces, SharedPages pages) {
    this.plan = plan;
    this.pieces = pieces;
    decoder = new PieceDecoder(plan, pages);
    decoder.deliverTo(this::keep);
  }

  /** The place of a piece in the order of reading. */
  int position(Piece wanted) {
    return pieces.indexOf(wanted);
  }

  Step step(long number) throws IOException {
    // Most calls find their step, and must not queue behind the member that is making the next.
    Step ready = window.get(slot(number));
    return ready != null && ready.number == number ? ready : make(number);
  }

  @Override
  public synchronized void close() throws IOException {
    failure = new IOException("the input is closed");
    decoder.close();
    Plans.forget(plan.conf);
  }

  private synchronized Step make(long number) throws IOException {
    if (number == steps && failure == null) {
      // The pace keeps every member past the step that this one replaces.
      Step old = window.get(slot(number));
      if (old != null) {
        old.chunks.forEach(chunk -> spare.add(chunk.rows));
      }
      chunks.clear();
      stringBytes = 0;
      try {
        while (piece < pieces.size()
            && chunks.size() < STEP_BATCHES
            && stringBytes < STEP_STRING_BYTES) {
          if (!decoder.decodeSome(pieces.get(piece))) {
            piece++;
          }
        }
        window.set(slot(number), new Step(steps++, List.copyOf(chunks), piece == pieces.size()));
      } catch (Throwable e) {
        failure = e;
      }
    }
    if (number >= steps) {
      throw new IOException("cannot read for several members: " + failure, failure);
    }
    return window.get(slot(number));
  }

  private void keep(VectorizedRowBatch rows, int records) {
    VectorizedRowBatch copy =
        spare.isEmpty() ? plan.layout.createVectorizedRowBatch() : spare.remove();
    stringBytes += Vectors.keep(rows, copy, plan.columns);
    chunks.add(new Chunk(copy, pieces.get(piece), records));
  }

  private int slot(long number) {
    return (int) (number % window.length());
  }
}
