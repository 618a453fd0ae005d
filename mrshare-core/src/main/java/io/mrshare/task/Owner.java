package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.group.GroupSpec;
import io.mrshare.group.MemberSpec;
import io.mrshare.handover.Assignment;
import io.mrshare.handover.Broker;
import io.mrshare.handover.Cover;
import io.mrshare.handover.RemoteBroker;
import io.mrshare.handover.Status;
import io.mrshare.report.Words;
import io.mrshare.skew.Lane;
import io.mrshare.skew.Slice;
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
final class Owner {
  private static final Logger LOG = LoggerFactory.getLogger(Owner.class);

  private final Worker worker;
  private final Cover cover;
  private final Pass first;
  private final Crew.FailureHandler handler;
  private final Map<Integer, OwnLeg> legs = new LinkedHashMap<>();
  private final AtomicLong bytesRead = new AtomicLong();

  /** Opens a member's output. */
  interface Outputs {
    TaskOutput open(MemberTask task)
        throws IOException, InterruptedException, ClassNotFoundException;
  }

  Owner(Worker worker, Cover cover, Pass first, Crew.FailureHandler handler) {
    this.cover = cover;
    this.worker = worker;
    this.first = first;
    this.handler = handler;
  }

  /** Returns the legs that came to a good end, with their outputs closed. */
  List<OwnLeg> run(Outputs outputs) throws IOException, InterruptedException {
    Optional<GroupSpec.Brokerage> brokerage = worker.group().spec.brokerage();
    Leg.Maker maker =
        (task, lane) -> {
          OwnLeg leg = new OwnLeg(task, lane, () -> outputs.open(task), brokerage.isPresent());
          legs.put(lane.id, leg);
          return leg;
        };
    if (brokerage.isEmpty()) {
      drop(first.run(maker, handler));
    } else {
      try (RemoteBroker broker = new RemoteBroker(brokerage.get(), worker.conf())) {
        runWithHelp(broker, maker);
      } finally {
        worker.files().deleteFolder();
      }
      each(legs.values().stream().filter(OwnLeg::wasCut).toList(), OwnLeg::close);
    }
    bytesRead.addAndGet(first.bytesRead());
    return List.copyOf(legs.values());
  }

  /**
   * The part of all its input that is in the output. Hadoop speculates on a task where this stands
   * still.
   */
  double progress() {
    double all = 0;
    double done = 0;
    for (Lane lane : first.lanes()) {
      OwnLeg leg = legs.get(lane.id);
      long size = Math.max(lane.size(), lane.position());
      all += size - lane.from;
      done += leg == null ? 0 : Math.min(size, leg.reached()) - lane.from;
    }
    return done / Math.max(1, all);
  }

  /** With what helpers have read for the ranges that it took in. */
  long bytesRead() {
    return bytesRead.get();
  }

  private void runWithHelp(RemoteBroker broker, Leg.Maker maker)
      throws IOException, InterruptedException {
    try (Liaison liaison = new Liaison(worker, broker, cover, () -> {})) {
      drop(liaison.run(Status.OWN, first, System.nanoTime(), maker, handler));
      while (!missing().isEmpty()) {
        worker.heartbeat().run();
        Assignment next = next(broker);
        switch (next.kind()) {
          case WAIT -> {
            cover.renew();
            Thread.sleep(Broker.PAUSE_MILLIS);
          }
          case STAGE -> stage(liaison, next);
          case TAKE_IN -> takeIn(broker, next);
          case RUN -> runRange(broker, liaison, next.claim(), next.slices());
          case END -> runRange(broker, liaison, Status.NONE, missing());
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

  private void stage(Liaison liaison, Assignment range) throws InterruptedException {
    try {
      liaison.stage(range);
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
        wanted(range.slices()).stream().map(slice -> legOf(slice.lane())).toList(),
        leg -> {
          DataInputStream staged;
          try {
            staged = worker.files().openOutput(leg.lane.id, range.claim());
          } catch (IOException e) {
            LOG.warn("A staged range is lost, and will be run again: {}", e.toString());
            return;
          }
          try (staged) {
            bytesRead.addAndGet(leg.takeIn(staged));
          } catch (MismatchException e) {
            throw evict(broker, leg, e);
          }
        });
  }

  private void runRange(Broker broker, Liaison liaison, int claim, List<Slice> slices)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    Pass pass = first.ofRange(wanted(slices));
    Map<Integer, RangeLeg> ranges = new HashMap<>();
    drop(
        liaison.run(
            claim,
            pass,
            start,
            (task, lane) -> {
              RangeLeg leg = RangeLeg.into(legOf(lane.id), task, lane);
              ranges.put(lane.id, leg);
              return leg;
            },
            handler));
    // A member that has left the group gets no leg.
    Predicate<MemberSpec> present =
        first instanceof MapPass ? worker.group().mapsWanted() : worker.group().present();
    legs.values().removeIf(leg -> !present.test(leg.task.member));
    ranges.keySet().retainAll(legs.keySet());
    each(
        ranges.keySet().stream().map(this::legOf).toList(),
        leg -> {
          try {
            leg.extend(requireNonNull(ranges.get(leg.lane.id)).result(0));
          } catch (MismatchException e) {
            throw evict(broker, leg, e);
          }
        });
    bytesRead.addAndGet(pass.bytesRead());
  }

  /**
   * Ranges that other tasks have taken in may be wrong too, so no retry would do: the member leaves
   * the group, with all that its mapper runs for.
   */
  private MismatchException evict(Broker broker, OwnLeg leg, MismatchException mismatch)
      throws IOException {
    String reason = Words.cause(mismatch);
    List<MemberSpec> members =
        leg.task.isMap() ? worker.group().spec.twinsOf(leg.task.member) : List.of(leg.task.member);
    try {
      // First, since a group that every member has left is stopped.
      broker.mismatch(
          worker.name(), members.stream().map(MemberSpec::name).toArray(String[]::new), reason);
    } catch (IOException e) {
      LOG.warn("The coordinator has not heard of a mismatch: {}", e.toString());
    }
    for (MemberSpec member : members) {
      worker.group().evict(member, reason);
    }
    return mismatch;
  }

  private interface Step {
    void apply(OwnLeg leg) throws Exception;
  }

  private void each(List<OwnLeg> some, Step step) throws IOException, InterruptedException {
    for (List<OwnLeg> wave : worker.waves(some, leg -> leg.lane.id)) {
      Crew crew = worker.crew(worker.group().threads());
      wave.stream()
          .filter(leg -> legs.containsKey(leg.lane.id))
          .forEach(leg -> crew.add(leg.task, crew.seat(), () -> step.apply(leg)));
      drop(crew.run(handler));
    }
  }

  private List<Slice> missing() {
    return legs.values().stream().flatMap(leg -> leg.missing().stream()).toList();
  }

  /**
   * Those that begin exactly where their outputs end. So nothing is taken twice, or out of order.
   */
  private List<Slice> wanted(List<Slice> slices) {
    return slices.stream()
        .filter(slice -> legs.containsKey(slice.lane()) && legOf(slice.lane()).wants(slice))
        .toList();
  }

  private OwnLeg legOf(int lane) {
    return requireNonNull(legs.get(lane));
  }

  private void drop(Set<Integer> members) {
    legs.values().removeIf(leg -> members.contains(leg.task.member.index()));
  }
}
