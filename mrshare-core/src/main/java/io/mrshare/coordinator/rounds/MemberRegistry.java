package io.mrshare.coordinator.rounds;

import io.mrshare.coordinator.members.Member;
import io.mrshare.plan.grouping.Strategy;
import io.mrshare.protocol.Origin;
import io.mrshare.settings.Settings;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.JobID;

/**
 * The members, and the round that they wait for. Its monitor guards those and the scheduler's
 * state, and is notified of every change.
 */
public final class MemberRegistry {
  /** A time of day is looked at again this often, in case the clock is set. */
  private static final long LONGEST_WAIT_MILLIS = 60_000;

  public final Backlog backlog = new Backlog();
  private final Round round;
  private final Map<JobID, Member> members = new LinkedHashMap<>();
  private final Map<String, Integer> submissions = new HashMap<>();
  private final Map<String, String> driverJars = new HashMap<>();
  private final Map<String, Set<String>> driversByBatch = new HashMap<>();
  private Window window;
  private long revision;
  private boolean closed;

  public MemberRegistry(Configuration site, Window window, long firstRevision) {
    // With nothing to merge there is nothing to wait for.
    round =
        new Round(
            Settings.planner(site) == Strategy.NONE ? Duration.ZERO : Settings.roundWait(site));
    this.window = window;
    revision = firstRevision;
  }

  public synchronized void setDrivers(String batch, Map<String, String> jars) {
    Set<String> running = new HashSet<>();
    jars.forEach(
        (driver, jar) -> {
          running.add(Origin.prefix(batch) + driver);
          driverJars.put(Origin.prefix(batch) + driver, jar);
        });
    driversByBatch.put(batch, running);
    driversByBatch.values().removeIf(Set::isEmpty);
    round.setDrivers(
        driversByBatch.values().stream().flatMap(Set::stream).collect(Collectors.toSet()));
    notifyAll();
  }

  public synchronized void forgetDrivers(String batch) {
    setDrivers(batch, Map.of());
    Stream.of(submissions, driverJars)
        .forEach(
            byDriver ->
                byDriver.keySet().removeIf(driver -> driver.startsWith(Origin.prefix(batch))));
  }

  public synchronized Optional<String> jarOf(Origin origin) {
    return Optional.ofNullable(driverJars.get(origin.name())).filter(path -> !path.isEmpty());
  }

  /**
   * A driver's members are counted. Those of all other clients go by their own names, and share one
   * count.
   */
  public synchronized String nextName(Origin origin, String jobName) {
    String stem =
        origin.driver().isEmpty()
            ? org.apache.commons.lang3.StringUtils.abbreviate(
                jobName.strip().replaceAll("\\s+", "_"), 60)
            : origin.name();
    return stem + "#" + submissions.merge(origin.name(), 1, Integer::sum);
  }

  public synchronized void preparing(Origin origin, JobID id) {
    round.preparing(origin.name(), id);
  }

  /** One that has ended or runs already, or else one that is enqueued next. */
  public synchronized void add(Member member) {
    members.put(member.id, member);
    submissions.merge(
        member.origin.name(),
        Integer.valueOf(member.name.substring(member.name.lastIndexOf('#') + 1)),
        Math::max);
  }

  public synchronized void enqueue(Member member) {
    backlog.add(member);
    if (member.haste.isEmpty()) {
      round.submitted(member.origin.name(), member.id, System.nanoTime());
    } else {
      round.passed(member.origin.name(), member.id);
    }
    changed();
  }

  public synchronized void forget(Member member) {
    members.remove(member.id);
  }

  public synchronized List<Member> members() {
    return List.copyOf(members.values());
  }

  /** The older API asks with a subclass, which never equals a plain id. */
  public synchronized Optional<Member> find(JobID id) {
    return Optional.ofNullable(members.get(new JobID(id.getJtIdentifier(), id.getId())));
  }

  /** A driver that asks about a member is waiting for it. */
  public synchronized void await(Origin origin, Member member, Duration wait)
      throws InterruptedException {
    if (!member.hasEnded() && round.awaits(origin.name(), member.id)) {
      notifyAll();
    }
    awaitUntil(member::hasEnded, wait);
  }

  public synchronized void requestKill(Member member) {
    member.killRequested = true;
    backlog.withdraw(member);
    if (!member.launched) {
      member.update(member.progress().killed());
      changed();
    }
  }

  /** The round if it is due, and otherwise those that wait for none. */
  public synchronized List<Member> takeDue() {
    if (millisToRound() > 0) {
      return backlog.take(member -> !member.haste.isEmpty());
    }
    round.close();
    return backlog.take(member -> true);
  }

  /** When the open round closes if nothing else happens, in milliseconds since 1970. */
  public synchronized OptionalLong closing() {
    long nanos = round.dueIn(System.nanoTime());
    long ready = System.currentTimeMillis() + (nanos > 0 ? nanos / 1_000_000 + 1 : 0);
    return nanos == Long.MAX_VALUE
        ? OptionalLong.empty()
        : OptionalLong.of(window.closing(backlog.waiters(), ready));
  }

  /** Until there is news, or the round may be due, and for at most so long. */
  public synchronized void pause(long millis) throws InterruptedException {
    TimeUnit.MILLISECONDS.timedWait(
        this, Math.min(Math.min(millis, LONGEST_WAIT_MILLIS), millisToRound()));
  }

  public synchronized void setWindow(Window next) {
    window = next;
    notifyAll();
  }

  public synchronized boolean isActive(Member member) {
    return backlog.isActive(member);
  }

  public synchronized void retire(Member member) {
    backlog.retire(member);
    member.release();
    notifyAll();
    if (backlog.hasWaiting()) {
      round.open(System.nanoTime());
    }
  }

  public synchronized void changed() {
    members.values().stream().filter(Member::hasEnded).forEach(member -> round.ended(member.id));
    revision++;
    notifyAll();
  }

  public synchronized long revision() {
    return revision;
  }

  /** Returns whether it was open. */
  public synchronized boolean close() {
    boolean open = !closed;
    closed = true;
    return open;
  }

  public synchronized boolean isClosed() {
    return closed;
  }

  public synchronized void awaitUntil(BooleanSupplier condition, Duration wait)
      throws InterruptedException {
    long deadline = System.nanoTime() + wait.toNanos();
    while (!condition.getAsBoolean() && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
  }

  private long millisToRound() {
    return closing().orElse(Long.MAX_VALUE) - System.currentTimeMillis();
  }
}
