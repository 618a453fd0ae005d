package io.mrshare.coordinator.rounds;

import io.mrshare.coordinator.members.EventLoop;
import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.members.MemberState;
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
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.JobID;

/**
 * The members, and the round that they wait for. Any thread may call it: each method runs on the
 * {@link EventLoop}.
 */
public final class MemberRegistry {
  public final EventLoop loop = new EventLoop();
  private final Backlog backlog = new Backlog();
  private final Round round;
  private final Map<JobID, Member> members = new LinkedHashMap<>();
  private final Map<String, Integer> submissions = new HashMap<>();
  private final Map<String, String> driverJars = new HashMap<>();
  private final Map<String, Set<String>> driversByBatch = new HashMap<>();
  private Window window;
  private final AtomicLong revision;
  private boolean closed;

  public MemberRegistry(Configuration site, Window window, long firstRevision) {
    // With nothing to merge there is nothing to wait for.
    round =
        new Round(
            Settings.planner(site) == Strategy.NONE ? Duration.ZERO : Settings.roundWait(site));
    this.window = window;
    revision = new AtomicLong(firstRevision);
  }

  public void setDrivers(String batch, Map<String, String> jars) {
    loop.run(
        () -> {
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
          loop.wake();
        });
  }

  public void forgetDrivers(String batch) {
    loop.run(
        () -> {
          setDrivers(batch, Map.of());
          Stream.of(submissions, driverJars)
              .forEach(
                  byDriver ->
                      byDriver
                          .keySet()
                          .removeIf(driver -> driver.startsWith(Origin.prefix(batch))));
        });
  }

  public Optional<String> jarOf(Origin origin) {
    return loop.call(() -> Optional.ofNullable(driverJars.get(origin.name())))
        .filter(path -> !path.isEmpty());
  }

  /**
   * A driver's members are counted. Those of all other clients go by their own names, and share one
   * count.
   */
  public String nextName(Origin origin, String jobName) {
    String stem =
        origin.driver().isEmpty()
            ? org.apache.commons.lang3.StringUtils.abbreviate(
                jobName.strip().replaceAll("\\s+", "_"), 60)
            : origin.name();
    return stem + "#" + loop.call(() -> submissions.merge(origin.name(), 1, Integer::sum));
  }

  public void preparing(Origin origin, JobID id) {
    loop.run(() -> round.preparing(origin.name(), id));
  }

  /** One that has ended or runs already, or else one that is enqueued next. */
  public void add(Member member) {
    int number = Integer.parseInt(member.name.substring(member.name.lastIndexOf('#') + 1));
    loop.run(
        () -> {
          members.put(member.id, member);
          submissions.merge(member.origin.name(), number, Math::max);
        });
  }

  public void enqueue(Member member) {
    loop.run(
        () -> {
          backlog.add(member);
          if (member.noRoundReason().isEmpty()) {
            round.submitted(member.origin.name(), member.id, System.nanoTime());
          } else {
            round.passed(member.origin.name(), member.id);
          }
          changed();
        });
  }

  /** One whose group runs already. */
  public void adopt(Member member) {
    loop.run(() -> backlog.adopt(member));
  }

  public void forget(Member member) {
    loop.run(() -> members.remove(member.id));
  }

  public List<Member> members() {
    return loop.call(() -> List.copyOf(members.values()));
  }

  /** The older API asks with a subclass, which never equals a plain id. */
  public Optional<Member> find(JobID id) {
    return loop.call(
        () -> Optional.ofNullable(members.get(new JobID(id.getJtIdentifier(), id.getId()))));
  }

  /** A driver that asks about a member is waiting for it. */
  public void await(Origin origin, Member member, Duration wait) throws InterruptedException {
    loop.run(
        () -> {
          if (!member.hasEnded() && round.awaits(origin.name(), member.id)) {
            loop.wake();
          }
        });
    loop.awaitUntil(member::hasEnded, wait);
  }

  /** A member that is launched ends when its group's thread has stopped it, any other at once. */
  public void requestKill(List<Member> some) {
    loop.run(
        () -> {
          for (Member member : some) {
            member.requestKill();
            if (member.state() != MemberState.LAUNCHED) {
              member.update(member.progress().killed());
            }
            if (member.state() == MemberState.WAITING) {
              backlog.withdraw(member);
            }
          }
          changed();
        });
  }

  /** The round if it is due, and otherwise those that wait for none. */
  public List<Member> takeDue() {
    return loop.call(
        () -> {
          if (millisToRound() > 0) {
            return backlog.take(member -> !member.noRoundReason().isEmpty());
          }
          round.close();
          int waiting = backlog.waiters().size();
          long now = System.currentTimeMillis();
          Predicate<Member> released =
              member -> window.releases(Backlog.waiter(member), waiting, now);
          if (!backlog.waiters().stream()
              .allMatch(waiter -> window.releases(waiter, waiting, now))) {
            round.open(System.nanoTime());
          }
          return backlog.take(released);
        });
  }

  /** When the members that wait for others over these inputs start; zero if none does. */
  public long waitOver(List<String> inputs) {
    return loop.call(() -> backlog.waitOver(inputs));
  }

  /** When the open round closes if nothing else happens, in milliseconds since 1970. */
  public OptionalLong closing() {
    return loop.call(
        () -> {
          long nanos = round.dueIn(System.nanoTime());
          long ready = System.currentTimeMillis() + (nanos > 0 ? nanos / 1_000_000 + 1 : 0);
          return nanos == Long.MAX_VALUE
              ? OptionalLong.empty()
              : OptionalLong.of(window.closing(backlog.waiters(), ready));
        });
  }

  public long millisToRound() {
    return closing().orElse(Long.MAX_VALUE) - System.currentTimeMillis();
  }

  public void setWindow(Window next) {
    loop.run(
        () -> {
          window = next;
          loop.wake();
        });
  }

  /** Its folders are free now, so a member that was held back for them may be due. */
  public void retire(Member member, MemberState last) {
    loop.run(
        () -> {
          backlog.retire(member, last);
          if (backlog.hasWaiting()) {
            round.open(System.nanoTime());
          }
          loop.wake();
        });
  }

  /** Something has happened that a report would show. */
  public void changed() {
    loop.run(
        () -> {
          round.forgetEnded(id -> find(id).map(Member::hasEnded).orElse(true));
          revision.incrementAndGet();
          loop.wake();
        });
  }

  public long revision() {
    return revision.get();
  }

  /** Returns whether it was open. */
  public boolean close() {
    return loop.call(
        () -> {
          boolean open = !closed;
          closed = true;
          return open;
        });
  }

  public boolean isClosed() {
    return loop.call(() -> closed);
  }
}
