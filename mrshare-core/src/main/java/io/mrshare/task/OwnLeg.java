package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.skew.Lane;
import io.mrshare.skew.Slice;
import java.io.DataInput;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.jspecify.annotations.Nullable;

/**
 * A member's task in its owner. If its lane is cut, its output stays open until the ranges behind
 * the cut have been added to it, each from exactly where the last one ended.
 */
final class OwnLeg extends Leg {
  private final MemberFunction.Opener<TaskOutput> opener;
  private volatile @Nullable TaskOutput output;
  private @Nullable TaskAttemptContext context;

  /** Where the input begins that the output still lacks. */
  private volatile long next;

  private boolean cut;
  private volatile double takingSeconds;

  OwnLeg(MemberTask task, Lane lane, MemberFunction.Opener<TaskOutput> opener) {
    super(task, lane);
    this.opener = opener;
  }

  Optional<TaskOutput> output() {
    return Optional.ofNullable(output);
  }

  /** As {@link TaskOutput#takingSeconds}, also once the output is closed. */
  double takingSeconds() {
    return output().map(TaskOutput::takingSeconds).orElse(takingSeconds);
  }

  /** How far the output has come. */
  long reached() {
    return Math.max(next, lane.position());
  }

  boolean wasCut() {
    return cut;
  }

  /** What the output still lacks. */
  Optional<Slice> missing() {
    return next == Slice.END ? Optional.empty() : Optional.of(new Slice(lane.id, next, Slice.END));
  }

  boolean wants(Slice slice) {
    return slice.from() == next;
  }

  /** The pairs of the next range are in the output. */
  void extend(RangeResult result) {
    task.reporter
        .counters()
        .incrAllCounters(new org.apache.hadoop.mapred.Counters(result.counters()));
    task.addTime(result.time());
    next = result.end();
  }

  /** In a thread of the member's. Returns the input that the range's helper has read. */
  long takeIn(DataInput staged) throws Exception {
    AtomicLong bytesRead = new AtomicLong();
    guard(
        () -> {
          requireNonNull(output).takeIn(staged);
          RangeResult result = RangeResult.read(staged);
          extend(result);
          bytesRead.set(result.bytesRead());
        });
    return bytesRead.get();
  }

  /** In a thread of the member's. */
  void close() throws Exception {
    guard(
        () -> {
          if (next != Slice.END) {
            throw new IllegalStateException("the input from " + next + " on was never run");
          }
          requireNonNull(output).close(requireNonNull(context));
          task.askCommitter();
        });
    // A reduce task goes on to other partitions, and a writer may hold large buffers.
    takingSeconds = takingSeconds();
    context = null;
    output = null;
  }

  @Override
  void execute(MemberFunction function) throws Exception {
    task.setUp();
    guard(
        () -> {
          context = function.run(this::open);
          requireNonNull(output).endOfRecords();
        });
    next = lane.finish();
    cut = next != Slice.END;
    if (!cut) {
      close();
    }
  }

  private TaskOutput open() throws IOException, InterruptedException, ClassNotFoundException {
    TaskOutput opened = opener.open();
    output = opened;
    return opened;
  }

  private void guard(Shift.Work part) throws Exception {
    try {
      task.guard(part);
    } catch (Throwable e) {
      output().ifPresent(TaskOutput::release);
      throw e;
    }
  }
}
