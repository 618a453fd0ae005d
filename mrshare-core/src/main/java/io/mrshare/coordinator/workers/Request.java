package io.mrshare.coordinator.workers;

import io.mrshare.coordinator.engine.WorkerSpec;
import io.mrshare.protocol.embedded.LocalStatus;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.protocol.workers.WorkOrder;
import io.mrshare.protocol.workers.WorkerReport;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Work that wants a worker, and then has one. The pool's lock guards it. */
final class Request {
  final WorkerSpec spec;

  /**
   * For a helper its order, which is given at once. A group's follows once it is in the journal.
   */
  final @Nullable WorkOrder help;

  final long since = System.nanoTime();

  /** The worker that is expected to take it, while it waits. */
  @Nullable Worker awaited;

  @Nullable Worker worker;
  WorkerReport report = WorkerReport.NONE;

  /** When a helper must have given its worker back. */
  long deadline;

  Request(WorkerSpec spec, @Nullable WorkOrder help) {
    this.spec = spec;
    this.help = help;
  }

  boolean hasEnded() {
    return report.status().progress().hasEnded();
  }

  /** An outcome is final. */
  void end(UnaryOperator<JobProgress> how) {
    if (!hasEnded()) {
      report =
          new WorkerReport(
              new LocalStatus(how.apply(report.status().progress()), report.status().reports()),
              report.cpuMillis(),
              report.leftover());
    }
  }
}
