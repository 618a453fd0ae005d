package io.mrshare.coordinator;

import io.mrshare.engine.Engine;
import io.mrshare.engine.JobProgress;
import io.mrshare.internals.JobFiles;
import io.mrshare.job.Submission;
import io.mrshare.plan.CostModel;
import io.mrshare.report.Report;
import io.mrshare.settings.Settings;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.security.Credentials;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes members from drivers and sees each to its outcome. Its monitor guards the rounds and the
 * lists; planning, staging and running happen outside it, in the scheduler and one thread per
 * group.
 */
public final class Coordinator implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Coordinator.class);

  private final Engine engine;
  private final Configuration site;
  private final GroupRun.Services services;
  private final Round round;
  private final ExecutorService groupThreads;
  private final Thread scheduler = new Thread(this::schedule, "scheduler");
  private final Map<JobID, Member> members = new LinkedHashMap<>();
  private final Map<String, Integer> submissions = new HashMap<>();
  private final Map<String, String> driverJars = new HashMap<>();
  private final List<Member> waiting = new ArrayList<>();

  /** Members that have been planned, and whose output and staging folders are still in use. */
  private final Set<Member> active = new HashSet<>();

  private final List<GroupRun> runs = new ArrayList<>();
  private final List<Path> stagingFolders = new ArrayList<>();
  private long revision;
  private boolean closed;

  public Coordinator(Engine engine, Configuration site) throws IOException, InterruptedException {
    JobFiles.liftCounterLimits();
    this.engine = engine;
    this.site = site;
    services =
        new GroupRun.Services(
            engine, new Stager(engine, site), new OutputCleaner(this::members), this::changed);
    round = new Round(Settings.roundWait(site));
    groupThreads =
        Executors.newFixedThreadPool(Settings.maxGroups(site, engine.defaultMaxGroups()));
    scheduler.start();
  }

  Engine engine() {
    return engine;
  }

  /** The drivers that are running, each with its jar. A round waits for them. */
  public synchronized void setDrivers(Map<String, String> jars) {
    driverJars.putAll(jars);
    round.setDrivers(jars.keySet());
    notifyAll();
  }

  /** Waits until something has happened since a revision, or the time is up. */
  public synchronized Report.Snapshot snapshot(long after, Duration wait)
      throws InterruptedException {
    awaitUntil(() -> revision > after, wait);
    return new Report.Snapshot(
        revision,
        members.values().stream().map(Member::report).toList(),
        runs.stream().map(GroupRun::report).toList());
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
      jar = Optional.ofNullable(driverJars.get(driver));
    }
    Submission job = Submission.read(name, id, folder, credentials, jar, site);
    try {
      Settings.check(job.conf());
    } catch (IllegalArgumentException e) {
      throw new IOException(e.getMessage());
    }
    Member member = new Member(job, driver);
    synchronized (this) {
      if (closed) {
        throw new IOException("MRShare is stopping");
      }
      members.put(id, member);
      waiting.add(member);
      round.submitted(driver, id, System.nanoTime());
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
        members.values().forEach(this::requestKill);
        notifyAll();
        awaitUntil(active::isEmpty, Duration.ofMinutes(2));
      }
      scheduler.join();
      groupThreads.shutdown();
      groupThreads.awaitTermination(1, TimeUnit.MINUTES);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while stopping the groups");
    }
    for (Path folder : List.copyOf(stagingFolders)) {
      services.stager().delete(folder);
    }
    services.stager().close();
    engine.close();
  }

  private void requestKill(Member member) {
    member.killRequested = true;
    waiting.remove(member);
    if (!member.launched) {
      member.update(member.progress().killed());
      changed();
    }
  }

  private void schedule() {
    try {
      for (List<Member> due = nextRound(); !due.isEmpty(); due = nextRound()) {
        List<PlannedGroup> groups;
        try {
          groups =
              new RoundPlanner(due, new CostModel(engine.machine()), Settings.maxMembers(site))
                  .plan();
        } catch (RuntimeException e) {
          LOG.error("Cannot plan the round", e);
          groups =
              due.stream()
                  .map(member -> PlannedGroup.alone(member, "its round could not be planned: " + e))
                  .toList();
        }
        groups.forEach(this::enqueue);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Empty only once closed. A member is held back while another is writing its output folder. */
  private synchronized List<Member> nextRound() throws InterruptedException {
    List<Member> due = new ArrayList<>();
    while (due.isEmpty() && !closed) {
      long dueIn = round.dueIn(System.nanoTime());
      if (dueIn > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, dueIn);
        continue;
      }
      round.close();
      Set<Path> written =
          active.stream()
              .flatMap(member -> member.output.stream())
              .collect(Collectors.toCollection(HashSet::new));
      for (Member member : waiting) {
        if (member.output.map(written::add).orElse(true)) {
          due.add(member);
        } else {
          member.heldBack = true;
        }
      }
      waiting.removeAll(due);
      // The plan must not depend on which driver happened to start faster.
      due.sort(Comparator.comparing(member -> member.driver));
      active.addAll(due);
    }
    return due;
  }

  private void enqueue(PlannedGroup group) {
    groupThreads.execute(
        () -> {
          try {
            run(group);
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
          }
        });
  }

  private void run(PlannedGroup planned) throws InterruptedException {
    planned.members().forEach(Member::checkOutput);
    GroupRun run;
    synchronized (this) {
      List<Member> left = planned.members().stream().filter(member -> !member.hasEnded()).toList();
      planned.members().stream().filter(member -> !left.contains(member)).forEach(this::retire);
      left.forEach(member -> member.launched = true);
      changed();
      if (left.isEmpty()) {
        return;
      }
      PlannedGroup group =
          left.size() == 1 && planned.members().size() > 1
              ? PlannedGroup.alone(left.get(0), "the rest of its group ended before it started")
              : new PlannedGroup(left, planned.reason());
      run =
          left.size() == 1
              ? new SoloRun(runs.size() + 1, group, services)
              : new MergedRun(runs.size() + 1, group, services);
      runs.add(run);
    }
    finish(run, run.run());
    run.close();
  }

  /**
   * All of a group's members end in one step, so that their drivers' next jobs meet in one round.
   */
  private synchronized void finish(GroupRun run, Outcome outcome) {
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
    outcome.again().forEach(this::enqueue);
    changed();
  }

  private void retire(Member member) {
    active.remove(member);
    member.release();
    if (!waiting.isEmpty()) {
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
