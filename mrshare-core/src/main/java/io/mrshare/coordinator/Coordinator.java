package io.mrshare.coordinator;

import io.mrshare.engine.Engine;
import io.mrshare.engine.JobProgress;
import io.mrshare.history.History;
import io.mrshare.internals.JobFiles;
import io.mrshare.job.Submission;
import io.mrshare.mitigation.Mitigator;
import io.mrshare.plan.Strategy;
import io.mrshare.report.Report;
import io.mrshare.safety.Safety;
import io.mrshare.settings.Settings;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.security.Credentials;

/**
 * Takes members from drivers and sees each to its outcome. Its monitor guards the rounds and the
 * lists; planning, staging and running happen outside it, in the scheduler and one thread per
 * group.
 */
public final class Coordinator implements Closeable {

  private final Engine engine;
  private final Configuration site;
  private final GroupRun.Services services;
  private final Round round;
  private final Sampler sampler;
  private final Planning planning;
  private final GroupQueue queue;
  private final GroupLog log;
  private final ExecutorService groupThreads = Executors.newCachedThreadPool();
  private final Thread scheduler = new Thread(this::schedule, "scheduler");
  private final Map<JobID, Member> members = new LinkedHashMap<>();
  private final Map<String, Integer> submissions = new HashMap<>();
  private final Map<String, String> driverJars = new HashMap<>();
  private final Backlog backlog = new Backlog();
  private final Safety safety;

  private final List<Path> stagingFolders = new ArrayList<>();
  private long revision;
  private boolean explaining;

  /** Whether a group has ended since the waiting ones were planned. */
  private boolean learned;

  private boolean closed;
  private boolean stopped;

  public Coordinator(Engine engine, Configuration site) throws IOException, InterruptedException {
    JobFiles.liftCounterLimits();
    this.engine = engine;
    this.site = site;
    RunClock clock = new RunClock(System.currentTimeMillis());
    Mitigator mitigator = new Mitigator(engine, site, clock::now);
    services =
        new GroupRun.Services(
            engine,
            new Stager(engine, site, mitigator),
            new OutputCleaner(this::members),
            mitigator,
            clock,
            this::changed);
    safety = new Safety(site, engine.isEmbedded());
    // With nothing to merge there is nothing to wait for.
    round =
        new Round(
            Settings.planner(site) == Strategy.NONE ? Duration.ZERO : Settings.roundWait(site));
    sampler = new Sampler(services, site, groupThreads);
    planning = new Planning(engine, site, sampler);
    queue = new GroupQueue(planning::maxGroups, planning::cores);
    log = new GroupLog(planning::maxGroups, planning::cores);
    scheduler.start();
  }

  Engine engine() {
    return engine;
  }

  /** Before any driver. With {@code explain}, members are planned and never run. */
  public synchronized void begin(History.Entries history, boolean explain) {
    planning.history.add(history);
    explaining = explain;
  }

  /** What has been learned since then. */
  public History.Entries lessons() {
    return planning.lessons.entries();
  }

  /** The drivers that are running, each with its jar or empty text. A round waits for them. */
  public synchronized void setDrivers(Map<String, String> jars) {
    driverJars.putAll(jars);
    round.setDrivers(jars.keySet());
    notifyAll();
  }

  /**
   * Waits until something has happened since a revision, or the time is up. Tasks and members'
   * figures come only once it is closed.
   */
  public synchronized Report.Snapshot snapshot(long after, Duration wait)
      throws InterruptedException {
    awaitUntil(() -> revision > after, wait);
    return new Report.Snapshot(
        revision,
        members.values().stream().map(member -> member.report(closed)).toList(),
        log.groups(closed),
        sampler.reports(),
        closed ? log.outlook() : Report.Outlook.NONE,
        services.mitigator().toReport(closed));
  }

  JobID newJobId(String driver) throws IOException, InterruptedException {
    JobID id = engine.newJobId();
    Path folder = new Path(engine.stagingArea(), id.toString());
    synchronized (this) {
      round.preparing(driver, id);
      stagingFolders.add(folder);
    }
    return id;
  }

  Member submit(String driver, JobID id, Path folder, Credentials credentials) throws IOException {
    String name;
    Optional<String> jar;
    synchronized (this) {
      name = driver + "#" + submissions.merge(driver, 1, Integer::sum);
      jar = Optional.ofNullable(driverJars.get(driver)).filter(path -> !path.isEmpty());
    }
    Submission job = Submission.read(name, id, folder, credentials, jar, site);
    try {
      Settings.check(job.conf());
    } catch (IllegalArgumentException e) {
      throw new IOException(e.getMessage());
    }
    Member member = new Member(job, driver, safety);
    synchronized (this) {
      if (closed) {
        throw new IOException("MRShare is stopping");
      }
      members.put(id, member);
      backlog.add(member);
      if (member.readsOnlyOwnData) {
        round.passed(driver, id);
      } else {
        round.submitted(driver, id, System.nanoTime());
      }
      changed();
    }
    return member;
  }

  synchronized List<Member> members() {
    return List.copyOf(members.values());
  }

  /** The older API asks with a subclass, which never equals a plain id. */
  synchronized Optional<Member> find(JobID id) {
    return Optional.ofNullable(members.get(new JobID(id.getJtIdentifier(), id.getId())));
  }

  /** A driver that asks about a member is waiting for it. */
  synchronized void await(String driver, Member member, Duration wait) throws InterruptedException {
    if (!member.hasEnded() && round.awaits(driver, member.id)) {
      notifyAll();
    }
    awaitUntil(member::hasEnded, wait);
  }

  synchronized void kill(Member member) throws InterruptedException {
    requestKill(member);
    awaitUntil(member::hasEnded, Duration.ofMinutes(1));
  }

  /** Kills every member that has not ended, and returns once they have left nothing behind. */
  @Override
  public void close() throws IOException {
    try {
      synchronized (this) {
        if (closed) {
          return;
        }
        closed = true;
        sampler.stop();
        members.values().forEach(this::requestKill);
        changed();
        awaitUntil(backlog::noneActive, Duration.ofMinutes(2));
        stopped = true;
        notifyAll();
      }
      scheduler.join();
      groupThreads.shutdown();
      groupThreads.awaitTermination(1, TimeUnit.MINUTES);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while stopping the groups");
    }
    services.mitigator().close();
    safety.close();
    for (Path folder : List.copyOf(stagingFolders)) {
      services.stager().delete(folder);
    }
    services.stager().close();
    engine.close();
  }

  private void requestKill(Member member) {
    member.killRequested = true;
    backlog.withdraw(member);
    if (!member.launched) {
      member.update(member.progress().killed());
      changed();
    }
  }

  private void schedule() {
    try {
      for (List<Member> due = nextToPlan(); !due.isEmpty(); due = nextToPlan()) {
        take(planning.plan(due, isExplaining()));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized boolean isExplaining() {
    return explaining;
  }

  /**
   * Starts groups until there is something to plan: a round, or the groups that have not started,
   * when one that ended has taught something. Empty only once stopped.
   */
  private synchronized List<Member> nextToPlan() throws InterruptedException {
    while (!stopped) {
      List<Member> due =
          round.dueIn(System.nanoTime()) > 0 ? backlog.takeUnshareable() : closeRound();
      if (!closed && (!due.isEmpty() || (learned && queue.hasRoom()))) {
        learned = false;
        due.addAll(queue.dissolve());
      }
      due.stream().filter(Member::hasEnded).forEach(this::retire);
      due.removeIf(member -> !backlog.isActive(member));
      if (!due.isEmpty()) {
        // The plan must not depend on which driver happened to start faster.
        due.sort(Comparator.comparing(member -> member.driver));
        return due;
      }
      startGroups();
      TimeUnit.NANOSECONDS.timedWait(this, round.dueIn(System.nanoTime()));
    }
    return List.of();
  }

  private List<Member> closeRound() {
    round.close();
    return backlog.takeRound();
  }

  private synchronized void take(List<Quote> groups) {
    if (explaining) {
      log.planned(groups, services.clock().now());
      groups.stream()
          .flatMap(quote -> quote.members().stream())
          .forEach(
              member -> {
                member.explained = true;
                retire(member);
              });
      changed();
    } else {
      queue.addAll(groups);
      startGroups();
    }
  }

  /**
   * A group is numbered here, so that the numbers follow the plan. One that has lost members is
   * priced again.
   */
  private void startGroups() {
    for (GroupQueue.Place place : queue.admit()) {
      Quote planned = place.quote;
      planned.members().forEach(Member::checkOutput);
      List<Member> left = planned.members().stream().filter(member -> !member.hasEnded()).toList();
      planned.members().stream().filter(member -> !left.contains(member)).forEach(this::retire);
      changed();
      if (left.isEmpty()) {
        queue.release(place);
        continue;
      }
      left.forEach(member -> member.launched = true);
      String reason =
          left.size() > 1
              ? planned.group().reason()
              : PlannedGroup.ALONE + "the rest of its group ended before it started";
      Quote quote =
          left.equals(planned.members())
              ? planned
              : planning.quote(new PlannedGroup(left, reason, planned.group().again()));
      GroupRun run = GroupRun.of(log.nextNumber(), quote, place.predictedSeconds, services);
      log.started(run);
      groupThreads.execute(() -> run(run, place));
    }
    if (queue.canAdmit()) {
      startGroups();
    }
  }

  private void run(GroupRun run, GroupQueue.Place place) {
    try {
      Outcome outcome = run.run();
      planning.learn(run, ownSeconds(place));
      planning.regroupByMemory(run, outcome);
      finish(run, place, outcome);
      run.close();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized double ownSeconds(GroupQueue.Place place) {
    return queue.ownSeconds(place);
  }

  /**
   * All of a group's members end in one step, so that their drivers' next jobs meet in one round.
   */
  private synchronized void finish(GroupRun run, GroupQueue.Place place, Outcome outcome) {
    outcome
        .ended()
        .forEach(
            (member, progress) -> {
              member.update(progress);
              retire(member);
            });
    for (Member member : run.members) {
      member.launched = false;
      member.update(member.killRequested ? member.progress().killed() : JobProgress.NONE);
    }
    queue.release(place);
    queue.addAll(outcome.again().stream().map(planning::quote).toList());
    learned = true;
    changed();
  }

  private void retire(Member member) {
    backlog.retire(member);
    member.release();
    notifyAll();
    if (backlog.hasWaiting()) {
      round.open(System.nanoTime());
    }
  }

  private synchronized void changed() {
    members.values().stream().filter(Member::hasEnded).forEach(member -> round.ended(member.id));
    revision++;
    notifyAll();
  }

  private void awaitUntil(BooleanSupplier condition, Duration wait) throws InterruptedException {
    long deadline = System.nanoTime() + wait.toNanos();
    while (!condition.getAsBoolean() && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
  }
}
