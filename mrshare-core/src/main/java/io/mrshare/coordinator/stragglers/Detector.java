package io.mrshare.coordinator.stragglers;

import io.mrshare.coordinator.engine.WorkerSite;
import io.mrshare.plan.ranges.Detection;
import io.mrshare.protocol.ranges.Order;
import io.mrshare.protocol.ranges.Status;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.hadoop.mapreduce.TaskID;

/**
 * Knows how every worker is doing, and decides which one is split, for which slots. Not
 * thread-safe.
 */
final class Detector {
  /** A worker that mostly waits still needs this much of a core. */
  private static final double LEAST_CORES = 0.1;

  /** One that gets more than this is taken to want all of its cores. */
  private static final double COMPUTING = 0.3;

  /**
   * The part of a worker's use of cores that still counts at its next report. Otherwise one pause
   * would pass for waiting, and earn it a helper for each tenth of an idle core.
   */
  private static final double CORES_KEPT = 0.7;

  /** After a split, until its new speed shows. */
  private static final double SETTLE_SECONDS = 1;

  final Overhead overhead;
  WorkerSite.Room room = new WorkerSite.Room(0, 0);
  private final HelperPool pool;
  private final Map<String, Heard> workers = new HashMap<>();

  // Two indexes of those, so that a report need not look at all of them.
  private final Map<TaskID, Set<Heard>> byTask = new HashMap<>();
  private final NavigableSet<Heard> longestFirst =
      new TreeSet<>(
          Comparator.<Heard>comparingDouble(one -> -one.status.movableSeconds())
              .thenComparing(one -> one.status.worker()));

  /** A worker's last word. */
  static final class Heard {
    final TrackedAttempt task;
    final double since;
    Status status;
    double at;
    private double cores;
    private double notBefore;

    private Heard(TrackedAttempt task, Status status, double now) {
      this.task = task;
      this.status = status;
      since = now;
    }
  }

  /** The slots that are idle for a task: waiting workers, and room for new helpers. */
  record Idle(int warm, int cold) {
    int all() {
      return warm + cold;
    }
  }

  Detector(HelperPool pool, double startSeconds) {
    this.pool = pool;
    overhead = new Overhead(startSeconds);
  }

  Heard hear(TrackedAttempt task, Status status, double now) {
    Heard heard = workers.get(status.worker());
    if (heard == null || !heard.task.equals(task) || heard.status.claim() != status.claim()) {
      forget(status.worker());
      heard = new Heard(task, status, now);
      workers.put(status.worker(), heard);
      byTask.computeIfAbsent(task.attempt.getTaskID(), first -> new HashSet<>()).add(heard);
    }
    longestFirst.remove(heard);
    heard.status = status;
    heard.at = now;
    heard.cores = Math.max(status.cores(), CORES_KEPT * heard.cores);
    longestFirst.add(heard);
    return heard;
  }

  Optional<Heard> find(String worker) {
    return Optional.ofNullable(workers.get(worker));
  }

  void forget(String worker) {
    Heard heard = workers.remove(worker);
    if (heard != null) {
      longestFirst.remove(heard);
      byTask.computeIfPresent(
          heard.task.attempt.getTaskID(),
          (task, all) -> all.remove(heard) && all.isEmpty() ? null : all);
    }
  }

  /**
   * A worker that could give nothing is asked ever more rarely: a reduce reads all its rest to find
   * out.
   */
  void rest(Heard worker, boolean gave, double now) {
    worker.notBefore = now + Math.max(SETTLE_SECONDS, gave ? 0 : now - worker.since);
  }

  Idle idle(TrackedAttempt task) {
    double cores =
        ofSameTask(task)
            .filter(worker -> worker.task.equals(task))
            .mapToDouble(worker -> worker.cores)
            .max()
            .orElse(1);
    double wanted =
        cores > COMPUTING ? Math.max(1, Math.round(cores)) : Math.max(LEAST_CORES, cores);
    int byCores = room.wanted() > 0 ? 0 : (int) (room.idleCores() / wanted + 0.5);
    int warm =
        Math.min(
            byCores,
            pool.all(helper -> helper.kind.equals(task.kind) && helper.isIdle()).size()
                + (task.ownerWaits ? 1 : 0));
    return new Idle(warm, Math.max(0, Math.min(byCores - warm, pool.free(task.kind))));
  }

  /** Whether a slot is idle, and this worker's time goes mostly to what it cannot give away. */
  boolean isStranded(Heard worker, Idle idle) {
    Status status = worker.status;
    return idle.all() > 0
        && !status.obstacle().isEmpty()
        && status.remainingSeconds() - status.movableSeconds()
            > Math.max(status.movableSeconds(), 2 * overhead.seconds(false));
  }

  /** {@code otherWork} says whether ranges are waiting for a slot, or a split is under way. */
  Optional<Order> split(Heard worker, Idle idle, BooleanSupplier otherWork, double now) {
    double omega = overhead.seconds(idle.warm > 0);
    List<Heard> longest =
        longestFirst.stream()
            .filter(
                one -> isRunning(one) && one.notBefore <= now && !one.task.line.isKeptForOwner())
            .limit(1)
            .toList();
    return Detection.straggler(
            longest, one -> one.status.movableSeconds(), idle.all(), false, omega)
        .filter(straggler -> straggler.equals(worker) && !otherWork.getAsBoolean())
        .map(
            straggler -> {
              List<Double> slots =
                  new ArrayList<>(Collections.nCopies(idle.warm, overhead.seconds(true)));
              slots.addAll(Collections.nCopies(idle.cold, overhead.seconds(false)));
              workers.values().stream()
                  .filter(this::isRunning)
                  .filter(other -> !other.equals(worker) && other.status.remainingSeconds() > 0)
                  .map(
                      other ->
                          other.status.remainingSeconds()
                              + overhead.seconds(other.task.equals(worker.task)))
                  .sorted()
                  .limit(Math.max(0, pool.allowed(worker.task.kind) - idle.cold))
                  .forEach(slots::add);
              return new Order(Order.Kind.SPLIT, slots, omega);
            });
  }

  /** Whether it is a speculative attempt. Helpers go to the first. */
  private boolean hasElder(TrackedAttempt task) {
    return task.attempt.getId() > 0
        && ofSameTask(task)
            .anyMatch(other -> other.status.isOwners() && other.task.isElderOf(task));
  }

  private boolean isRunning(Heard worker) {
    return worker.status.claim() != Status.NONE && !hasElder(worker.task);
  }

  /** The workers of all its attempts. */
  private Stream<Heard> ofSameTask(TrackedAttempt task) {
    return byTask.getOrDefault(task.attempt.getTaskID(), Set.of()).stream();
  }
}
