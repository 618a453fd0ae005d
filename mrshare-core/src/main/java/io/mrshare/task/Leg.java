package io.mrshare.task;

import io.mrshare.scan.ThreadClock;
import io.mrshare.skew.Lane;
import java.io.IOException;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** One member's function on one lane, and what becomes of its output. */
abstract sealed class Leg permits OwnLeg, RangeLeg {
  final MemberTask task;
  final Lane lane;

  /** By {@link System#nanoTime}, once the function has been set up. */
  volatile OptionalLong firstRecord = OptionalLong.empty();

  private volatile @Nullable Thread thread;
  private long cpuNanos;

  /** Makes the legs of a pass. */
  interface Maker {
    Leg make(MemberTask task, Lane lane) throws IOException;
  }

  Leg(MemberTask task, Lane lane) {
    this.task = task;
    this.lane = lane;
  }

  /** In the member's thread. */
  final void run(MemberFunction function) throws Exception {
    thread = Thread.currentThread();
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
      beforeRecords();
    }
  }

  /** For one other thread, while it runs. */
  final long cpuNanos() {
    Thread running = thread;
    cpuNanos = Math.max(cpuNanos, running == null ? 0 : ThreadClock.cpuNanos(running));
    return cpuNanos;
  }

  abstract void execute(MemberFunction function) throws Exception;

  void beforeRecords() {}

  /** The function has been told that there are no more. */
  void afterRecords() {}
}
