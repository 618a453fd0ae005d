package io.mrshare.coordinator.scheduling;

import io.mrshare.coordinator.launch.GroupLog;
import io.mrshare.coordinator.launch.GroupRun;
import io.mrshare.coordinator.launch.PrepareRun;
import io.mrshare.coordinator.members.GroupEstimate;
import io.mrshare.coordinator.members.GroupOutcome;
import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.members.PlannedGroup;
import io.mrshare.coordinator.planning.Planning;
import io.mrshare.coordinator.planning.Sampler;
import io.mrshare.coordinator.rounds.AnalysisWait;
import io.mrshare.coordinator.rounds.MemberRegistry;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.report.Report;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.conf.Configuration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Plans what is due, and runs the groups. Its state is guarded by the {@link MemberRegistry};
 * planning, staging and running happen outside that, in its own thread and one for each group.
 */
public final class Scheduler {
  private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);

  public final GroupLog log;
  public final Planning planning;
  public final Sampler sampler;
  private final MemberRegistry registry;
  private final GroupRun.Services services;
  private final GroupQueue queue;
  private final AnalysisWait analysisWait = new AnalysisWait();
  private final ExecutorService groupThreads = Executors.newCachedThreadPool();
  private final Thread thread = new Thread(this::schedule, "scheduler");

  /** Whether members are only planned. */
  public volatile boolean explaining;

  /** Whether members only map what could be kept. */
  public volatile boolean preparing;

  /** Whether a group has ended since the waiting ones were planned. */
  private boolean learned;

  private boolean stopped;

  public Scheduler(MemberRegistry registry, GroupRun.Services services, Configuration site) {
    this.registry = registry;
    this.services = services;
    sampler = new Sampler(services, site, groupThreads);
    planning = new Planning(services.engine(), site, sampler);
    queue = new GroupQueue(planning::maxGroups, planning::cores);
    log = new GroupLog(planning::maxGroups, planning::cores);
    thread.start();
  }

  /** Follows a group that an earlier coordinator has launched. */
  public void adopt(GroupEstimate estimate, GroupRun.Adopted adopted) {
    synchronized (registry) {
      estimate.members().forEach(registry.backlog::adopt);
      GroupQueue.Place place = queue.force(estimate);
      start(
          GroupRun.of(
              adopted.record().number(),
              estimate,
              place.predictedSeconds,
              services,
              Optional.of(adopted)),
          place);
    }
  }

  /** Once the members have ended. */
  public void stop() throws InterruptedException {
    synchronized (registry) {
      stopped = true;
      registry.notifyAll();
    }
    thread.join();
    groupThreads.shutdown();
    groupThreads.awaitTermination(1, TimeUnit.MINUTES);
  }

  private void schedule() {
    try {
      for (List<Member> due = nextToPlan(); !due.isEmpty(); due = nextToPlan()) {
        take(planning.plan(due, explaining));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /**
   * Starts groups until there is something to plan: a round, or the groups that have not started,
   * when one that ended has taught something. Empty only once stopped.
   */
  private List<Member> nextToPlan() throws InterruptedException {
    synchronized (registry) {
      while (!stopped) {
        long now = System.nanoTime();
        List<Member> due = analysisWait.exchange(registry.takeDue(), now);
        if (!registry.isClosed() && (!due.isEmpty() || (learned && queue.hasRoom()))) {
          learned = false;
          due.addAll(queue.dissolve());
        }
        due.stream().filter(Member::hasEnded).forEach(registry::retire);
        due.removeIf(member -> !registry.isActive(member));
        if (!due.isEmpty()) {
          // The plan must not depend on which driver happened to start faster.
          due.sort(Comparator.comparing(member -> member.driver));
          return due;
        }
        startGroups();
        registry.pause(analysisWait.millisToWait(now));
      }
      return List.of();
    }
  }

  private void take(List<GroupEstimate> groups) {
    synchronized (registry) {
      if (explaining) {
        log.planned(groups.stream().sorted(GroupQueue.URGENCY).toList(), services.clock().now());
        groups.stream()
            .flatMap(estimate -> estimate.members().stream())
            .forEach(
                member -> {
                  member.explained = true;
                  registry.retire(member);
                });
        registry.changed();
      } else {
        queue.addAll(groups);
        startGroups();
      }
    }
  }

  /**
   * A group is numbered here, so that the numbers follow the plan. One that has lost members is
   * priced again.
   */
  private void startGroups() {
    while (queue.canAdmit()) {
      for (GroupQueue.Place place : queue.admit()) {
        GroupEstimate planned = place.estimate;
        planned.members().forEach(Member::checkOutput);
        List<Member> left =
            planned.members().stream().filter(member -> !member.hasEnded()).toList();
        planned.members().stream()
            .filter(member -> !left.contains(member))
            .forEach(registry::retire);
        registry.changed();
        if (left.isEmpty()) {
          queue.release(place);
          continue;
        }
        String reason =
            left.size() > 1
                ? planned.group().reason()
                : PlannedGroup.ALONE + "the rest of its group ended before it started";
        GroupEstimate estimate =
            left.equals(planned.members())
                ? planned
                : planning.estimate(new PlannedGroup(left, reason, planned.group().again()));
        start(
            preparing
                ? new PrepareRun(log.nextNumber(), estimate, place.predictedSeconds, services)
                : GroupRun.of(
                    log.nextNumber(), estimate, place.predictedSeconds, services, Optional.empty()),
            place);
      }
    }
    queue.forecast();
  }

  private void start(GroupRun run, GroupQueue.Place place) {
    run.members.forEach(member -> member.launched = true);
    log.started(run);
    groupThreads.execute(() -> run(run, place));
  }

  private void run(GroupRun run, GroupQueue.Place place) {
    try {
      GroupOutcome outcome = run.run();
      if (run.adopted.isEmpty()) {
        planning.learn(run, ownSeconds(place));
      }
      planning.regroupByMemory(run, outcome);
      services.recorder().finished(report(run), outcome);
      finish(run, place, outcome);
      run.close();
    } catch (IOException e) {
      LOG.error("The outcome of group {} is left to the next coordinator", run.number, e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private double ownSeconds(GroupQueue.Place place) {
    synchronized (registry) {
      return queue.ownSeconds(place);
    }
  }

  private Report.Group report(GroupRun run) {
    synchronized (registry) {
      return log.group(run.number);
    }
  }

  /**
   * All of a group's members end in one step, so that their drivers' next jobs meet in one round.
   */
  private void finish(GroupRun run, GroupQueue.Place place, GroupOutcome outcome) {
    synchronized (registry) {
      outcome
          .ended()
          .forEach(
              (member, progress) -> {
                member.update(progress);
                registry.retire(member);
              });
      for (Member member : run.members) {
        member.launched = false;
        if (preparing && !member.hasEnded()) {
          member.explained = true;
          registry.retire(member);
        }
        member.update(member.killRequested ? member.progress().killed() : JobProgress.NONE);
      }
      queue.release(place);
      queue.addAll(outcome.again().stream().map(planning::estimate).toList());
      learned = true;
      registry.changed();
    }
  }
}
