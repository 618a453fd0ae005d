package io.mrshare.task;

import io.mrshare.scan.ThreadClock;
import io.mrshare.skew.Lane;
import java.io.IOException;
import java.util.OptionalLong;
import java.util.function.LongSupplier;

/** One member's function on one lane, and what becomes of its output. */
abstract sealed class Leg permits OwnLeg, RangeLeg {
  final MemberTask task;
  final Lane lane;
  final OverlapRecorder overlap;

  /** By {@link System#nanoTime}, once the function has been set up. */
  volatile OptionalLong firstRecord = OptionalLong.empty();

  private volatile LongSupplier demand = () -> 0;
  private long demandNanos;

  /** Makes the legs of a pass. */
  interface Maker {
    Leg make(MemberTask task, Lane lane) throws IOException;
  }

  Leg(MemberTask task, Lane lane, boolean maySplit) {
    this.task = task;
    this.lane = lane;
    overlap = new OverlapRecorder(task, maySplit);
  }

  /** In the member's thread. */
  final void run(MemberFunction function) throws Exception {
    demand = ThreadClock.demandNanos();
    try {
      execute(function);
    } finally {
      lane.finish();
    }
  }

  /** The function asks for a record. Only the first call counts. */
  final void beforeRecord() {
    if (firstRecord.isEmpty()) {
      firstRecord = OptionalLong.of(System.nanoTime());
      overlap.beginRecords();
      beforeRecords();
    }
  }

  /** The function is being told that there are no more records. */
  final void noMoreRecords() {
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
