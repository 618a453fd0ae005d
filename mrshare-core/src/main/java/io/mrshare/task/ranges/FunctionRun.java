package io.mrshare.task.ranges;

import io.mrshare.plan.ranges.RangeTracker;
import io.mrshare.task.members.MemberFunction;
import io.mrshare.task.members.MemberTask;
import io.mrshare.task.scan.ThreadClock;
import java.io.IOException;
import java.util.OptionalLong;
import java.util.function.LongSupplier;

/** One member's function on one tracked input, and what becomes of its output. */
public abstract sealed class FunctionRun permits OwnerRun, RangeRun {
  public final MemberTask task;
  public final RangeTracker tracker;
  public final OverlapRecorder overlap;

  /** By {@link System#nanoTime}, once the function has been set up. */
  volatile OptionalLong firstRecord = OptionalLong.empty();

  private volatile LongSupplier demand = () -> 0;
  private long demandNanos;

  /** Makes the runs of a pass. */
  public interface Maker {
    FunctionRun make(MemberTask task, RangeTracker tracker) throws IOException;
  }

  FunctionRun(MemberTask task, RangeTracker tracker, boolean maySplit) {
    this.task = task;
    this.tracker = tracker;
    overlap = new OverlapRecorder(task, maySplit);
  }

  /** In the member's thread. */
  public final void run(MemberFunction function) throws Exception {
    demand = ThreadClock.demandNanos();
    try {
      execute(function);
    } finally {
      tracker.finish();
    }
  }

  /** The function asks for a record. Only the first call counts. */
  public final void beforeRecord() {
    if (firstRecord.isEmpty()) {
      firstRecord = OptionalLong.of(System.nanoTime());
      overlap.beginRecords();
      beforeRecords();
    }
  }

  /** The function is being told that there are no more records. */
  public final void noMoreRecords() {
    overlap.endRecords();
    afterRecords();
  }

  /** How long it has wanted a core. For one other thread at a time. */
  final long demandNanos() {
    demandNanos = Math.max(demandNanos, demand.getAsLong());
    return demandNanos;
  }

  abstract void execute(MemberFunction function) throws Exception;

  void beforeRecords() {}

  void afterRecords() {}
}
