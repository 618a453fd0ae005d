package io.mrshare.task.ranges;

import static java.util.Objects.requireNonNull;

import io.mrshare.plan.ranges.RangeTracker;
import io.mrshare.plan.ranges.Slice;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.protocol.ranges.Assignment;
import io.mrshare.protocol.ranges.Broker;
import io.mrshare.protocol.ranges.HelpedFlag;
import io.mrshare.protocol.ranges.RemoteBroker;
import io.mrshare.protocol.ranges.Status;
import io.mrshare.report.Words;
import io.mrshare.task.members.MemberTask;
import io.mrshare.task.members.MemberTasks;
import io.mrshare.task.members.RangeWorker;
import io.mrshare.task.members.ThreadSupervisor;
import io.mrshare.task.output.TaskOutput;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A task that may give ranges away, and stays the owner of its output. It runs its own input up to
 * the cuts, and then adds the ranges behind them in their order: from a helper's files, or by
 * running them. Whatever the broker does not bring, it runs at the end.
 */
public final class OwnerTask {
  private static final Logger LOG = LoggerFactory.getLogger(OwnerTask.class);

  private final RangeWorker worker;
  private final MemberTasks memberTasks;
  private final HelpedFlag helped;
  private final Pass first;
  private final ThreadSupervisor.FailureHandler handler;
  private final Map<Integer, OwnerRun> runs = new LinkedHashMap<>();
  private final AtomicLong bytesRead = new AtomicLong();

  /** Opens a member's output. */
  public interface Outputs {
    TaskOutput open(MemberTask task)
        throws IOException, InterruptedException, ClassNotFoundException;
  }

  public OwnerTask(
      RangeWorker worker,
      MemberTasks memberTasks,
      HelpedFlag helped,
      Pass first,
      ThreadSupervisor.FailureHandler handler) {
    this.helped = helped;
    this.worker = worker;
    this.memberTasks = memberTasks;
    this.first = first;
    this.handler = handler;
  }

  /** Returns the runs that came to a good end, with their outputs closed. */
  public List<OwnerRun> run(Outputs outputs) throws IOException, InterruptedException {
    return run(outputs, worker.spec().brokerage());
  }

  /** The same, but it gives no range away. */
  public List<OwnerRun> runUnhelped(Outputs outputs) throws IOException, InterruptedException {
    return run(outputs, Optional.empty());
  }

  private List<OwnerRun> run(Outputs outputs, Optional<GroupSpec.Brokerage> brokerage)
      throws IOException, InterruptedException {
    FunctionRun.Maker maker =
        (task, tracker) -> {
          OwnerRun run =
              new OwnerRun(task, tracker, () -> outputs.open(task), brokerage.isPresent());
          runs.put(tracker.id, run);
          return run;
        };
    if (brokerage.isEmpty()) {
      drop(first.run(maker, handler));
    } else {
      try (RemoteBroker broker = new RemoteBroker(brokerage.get(), memberTasks.conf())) {
        runWithHelp(broker, maker);
      } finally {
        worker.files().deleteFolder();
      }
      each(runs.values().stream().filter(OwnerRun::wasCut).toList(), OwnerRun::close);
    }
    bytesRead.addAndGet(first.bytesRead());
    return List.copyOf(runs.values());
  }

  /**
   * The part of all its input that is in the output. Hadoop speculates on a task where this stands
   * still.
   */
  public double progress() {
    double all = 0;
    double done = 0;
    for (RangeTracker tracker : first.trackers()) {
      OwnerRun run = runs.get(tracker.id);
      long size = Math.max(tracker.size(), tracker.position());
      all += size - tracker.from;
      done += run == null ? 0 : Math.min(size, run.reached()) - tracker.from;
    }
    return done / Math.max(1, all);
  }

  /** With what helpers have read for the ranges that it took in. */
  public long bytesRead() {
    return bytesRead.get();
  }

  private void runWithHelp(RemoteBroker broker, FunctionRun.Maker maker)
      throws IOException, InterruptedException {
    try (BrokerClient brokerClient = new BrokerClient(worker, broker, helped, () -> {})) {
      drop(brokerClient.run(Status.OWN, first, System.nanoTime(), maker, handler));
      while (!missing().isEmpty()) {
        memberTasks.heartbeat().run();
        Assignment next = next(broker);
        switch (next.kind()) {
          case WAIT -> {
            helped.renew();
            Thread.sleep(Broker.PAUSE_MILLIS);
          }
          case STAGE -> stage(brokerClient, next);
          case TAKE_IN -> takeIn(broker, next);
          case RUN -> runRange(broker, brokerClient, next.claim(), next.slices());
          case END -> runRange(broker, brokerClient, Status.NONE, missing());
        }
      }
    } finally {
      leave(broker);
    }
  }

  private Assignment next(Broker broker) {
    try {
      return broker.next(worker.name());
    } catch (IOException e) {
      LOG.warn(
          "The coordinator does not answer, so {} runs its ranges itself: {}",
          worker.name(),
          e.toString());
      return Assignment.END;
    }
  }

  private void stage(BrokerClient brokerClient, Assignment range) throws InterruptedException {
    try {
      brokerClient.stage(range, () -> first.ofRange(range.slices()));
    } catch (IOException e) {
      LOG.warn("The coordinator has not heard of a staged range: {}", e.toString());
    }
  }

  private void leave(RemoteBroker broker) {
    try {
      if (broker.hasAnswered()) {
        broker.leave(worker.name());
      }
    } catch (IOException e) {
      LOG.warn("The coordinator has not heard of the end of {}: {}", worker.name(), e.toString());
    }
  }

  private void takeIn(Broker broker, Assignment range) throws IOException, InterruptedException {
    each(
        wanted(range.slices()).stream().map(slice -> runOf(slice.tracker())).toList(),
        run -> {
          DataInputStream staged;
          try {
            staged = worker.files().openOutput(run.tracker.id, range.claim());
          } catch (IOException e) {
            LOG.warn("A staged range is lost, and will be run again: {}", e.toString());
            return;
          }
          try (staged) {
            bytesRead.addAndGet(run.takeIn(staged));
          } catch (MismatchException e) {
            throw evict(broker, run, e);
          }
        });
  }

  private void runRange(Broker broker, BrokerClient brokerClient, int claim, List<Slice> slices)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    Pass pass = first.ofRange(wanted(slices));
    Map<Integer, RangeRun> ranges = new HashMap<>();
    drop(
        brokerClient.run(
            claim,
            pass,
            start,
            (task, tracker) -> {
              RangeRun run = RangeRun.into(runOf(tracker.id), task, tracker);
              ranges.put(tracker.id, run);
              return run;
            },
            handler));
    // A member that has left the group gets no run.
    Predicate<MemberSpec> present =
        worker.isMap() ? memberTasks.group().mapsWanted() : memberTasks.group().present();
    runs.values().removeIf(run -> !present.test(run.task.member));
    ranges.keySet().retainAll(runs.keySet());
    each(
        ranges.keySet().stream().map(this::runOf).toList(),
        run -> {
          try {
            run.extend(requireNonNull(ranges.get(run.tracker.id)).result(0));
          } catch (MismatchException e) {
            throw evict(broker, run, e);
          }
        });
    bytesRead.addAndGet(pass.bytesRead());
  }

  /**
   * Ranges that other tasks have taken in may be wrong too, so no retry would do: the member leaves
   * the group, with all that its mapper runs for.
   */
  private MismatchException evict(Broker broker, OwnerRun run, MismatchException mismatch)
      throws IOException {
    String reason = Words.cause(mismatch);
    List<MemberSpec> members =
        run.task.isMap() ? worker.spec().twinsOf(run.task.member) : List.of(run.task.member);
    try {
      // First, since a group that every member has left is stopped.
      broker.mismatch(
          worker.name(), members.stream().map(MemberSpec::name).toArray(String[]::new), reason);
    } catch (IOException e) {
      LOG.warn("The coordinator has not heard of a mismatch: {}", e.toString());
    }
    for (MemberSpec member : members) {
      memberTasks.group().evict(member, reason);
    }
    return mismatch;
  }

  private interface Step {
    void apply(OwnerRun run) throws Exception;
  }

  private void each(List<OwnerRun> some, Step step) throws IOException, InterruptedException {
    for (List<OwnerRun> wave : worker.waves(some, run -> run.tracker.id)) {
      ThreadSupervisor supervisor = memberTasks.supervisor();
      wave.stream()
          .filter(run -> runs.containsKey(run.tracker.id))
          .forEach(run -> supervisor.add(run.task, supervisor.seat(), () -> step.apply(run)));
      drop(supervisor.run(handler));
    }
  }

  private List<Slice> missing() {
    return runs.values().stream().flatMap(run -> run.missing().stream()).toList();
  }

  /**
   * Those that begin exactly where their outputs end. So nothing is taken twice, or out of order.
   */
  private List<Slice> wanted(List<Slice> slices) {
    return slices.stream()
        .filter(slice -> runs.containsKey(slice.tracker()) && runOf(slice.tracker()).wants(slice))
        .toList();
  }

  private OwnerRun runOf(int tracker) {
    return requireNonNull(runs.get(tracker));
  }

  private void drop(Set<Integer> members) {
    runs.values().removeIf(run -> members.contains(run.task.member.index()));
  }
}
