package io.mrshare.coordinator.workers;

import io.mrshare.coordinator.engine.WorkerSite;
import io.mrshare.coordinator.engine.WorkerSpec;
import io.mrshare.protocol.workers.WorkOrder;
import org.jspecify.annotations.Nullable;

/** One JVM of the pool. The pool's lock guards it. Times are by {@link System#nanoTime}. */
final class Worker {
  final String name;
  final WorkerSpec spec;
  final WorkerSite.Jvm jvm;

  /** That of its first group. */
  @Nullable String imprint;

  @Nullable Request request;

  /** How many orders it has been given, and the last of them until it is known to have arrived. */
  int orders;

  @Nullable WorkOrder order;

  /** Whether it has asked for work since its last order. */
  boolean ready;

  /** It gets no further work, and is about to exit. */
  boolean leaving;

  long heard = System.nanoTime();
  long idleSince = heard;

  Worker(String name, WorkerSpec spec, WorkerSite.Jvm jvm) {
    this.name = name;
    this.spec = spec;
    this.jvm = jvm;
  }

  boolean suits(WorkerSpec need) {
    return !leaving && spec.covers(need) && (imprint == null || imprint.equals(need.imprint()));
  }

  /** Also while it starts, or cleans up. */
  boolean isFree() {
    return !leaving && (request == null || request.hasEnded());
  }

  boolean isIdle() {
    return isFree() && ready;
  }

  void give(WorkOrder next) {
    orders++;
    order = next;
    ready = false;
  }

  void dismiss() {
    leaving = true;
    heard = System.nanoTime();
    give(new WorkOrder.End());
  }
}
