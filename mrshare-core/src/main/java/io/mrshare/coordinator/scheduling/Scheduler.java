package io.mrshare.coordinator.scheduling;

import io.mrshare.coordinator.launch.GroupLog;
import io.mrshare.coordinator.launch.GroupRun;
import io.mrshare.coordinator.launch.PrepareRun;
import io.mrshare.coordinator.members.EventLoop;
import io.mrshare.coordinator.members.GroupEstimate;
import io.mrshare.coordinator.members.GroupOutcome;
import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.members.MemberState;
import io.mrshare.coordinator.members.OutputState;
import io.mrshare.coordinator.members.PlannedGroup;
import io.mrshare.coordinator.planning.Planning;
import io.mrshare.coordinator.planning.Sampler;
import io.mrshare.coordinator.rounds.AnalysisWait;
import io.mrshare.coordinator.rounds.MemberRegistry;
import io.mrshare.protocol.job.JobProgress;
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
 * Moves members and groups from state to state, on the {@link EventLoop}. What takes long happens
 * elsewhere, and comes back as an event: one thread plans, and each running group has one.
 */
public final class Scheduler {
  private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);

  /** For the loop alone. */
  public final GroupLog log;

  public final Planning planning;
  public final Sampler sampler;
  private final MemberRegistry registry;
  private final EventLoop loop;
  private final GroupRun.Services services;
  private final GroupQueue queue;
  private final AnalysisWait analysisWait = new AnalysisWait();
  private final ExecutorService planningThread = Executors.newSingleThreadExecutor();
  private final ExecutorService groupThreads = Executors.newCachedThreadPool();
  private volatile Mode mode = Mode.RUN;

  /** Whether a group has ended since the queued ones were planned. */
  private boolean learned;

  /** No group starts meanwhile, so that the order of starts follows the plan. */
  private boolean planningRound;

  private boolean stopped;

  public Scheduler(MemberRegistry registry, GroupRun.Services services, Configuration site) {
    this.registry = registry;
    this.services = services;
    loop = registry.loop;
    sampler = new Sampler(services, site, groupThreads);
    planning = new Planning(services.engine(), site, sampler);
    queue = new GroupQueue(planning::places, planning::cores);
    log = new GroupLog(planning::maxGroups, planning::cores);
    loop.onWake(this::step);
  }

  /** Before the first member. */
  public void setMode(Mode next) {
    mode = next;
  }

  public Mode mode() {
    return mode;
  }

  /** Starts a first worker while the drivers start, or before a service's first job. */
  public void startWorker() {
    planningThread.execute(
        () -> {
          try {
            planning.usualWorker().ifPresent(services.workers()::startAhead);
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
          }
        });
  }

  /** Follows a group that an earlier coordinator has launched. */
  public void adopt(GroupEstimate estimate, GroupRun.Adopted adopted) {
    loop.run(
        () -> {
          estimate.members().forEach(registry::adopt);
          ScheduledGroup group = queue.force(estimate);
          start(
              GroupRun.of(
                  new GroupRun.Start(
                      adopted.record().number(),
                      estimate,
                      group.predictedSeconds(),
                      Optional.of(adopted)),
                  services),
              group);
        });
  }

  /** Once the members have ended. */
  public void stop() throws InterruptedException {
    loop.run(() -> stopped = true);
    for (ExecutorService threads : List.of(planningThread, groupThreads)) {
      threads.shutdown();
      threads.awaitTermination(1, TimeUnit.MINUTES);
    }
  }

  /**
   * Plans what there is to plan: a round, or the queued groups when one that ended has taught
   * something. Otherwise starts groups. Returns how long nothing can become due.
   */
  private long step() {
    if (stopped || planningRound) {
      return Long.MAX_VALUE;
    }
    long now = System.nanoTime();
    List<Member> due = analysisWait.exchange(registry.takeDue(), now);
    if (!registry.isClosed() && (!due.isEmpty() || (learned && queue.canAdmit()))) {
      learned = false;
      due.addAll(queue.dissolve());
    }
    // The plan must not depend on which driver happened to start faster.
    List<Member> round =
        withoutEnded(due).stream().sorted(Comparator.comparing(member -> member.driver)).toList();
    if (!round.isEmpty()) {
      planningRound = true;
      planningThread.execute(() -> plan(round));
      return Long.MAX_VALUE;
    }
    startGroups();
    return Math.min(analysisWait.millisToWait(now), registry.millisToRound());
  }

  private List<Member> withoutEnded(List<Member> members) {
    members.stream()
        .filter(Member::hasEnded)
        .forEach(member -> registry.retire(member, MemberState.DONE));
    return members.stream().filter(member -> member.state().isActive()).toList();
  }

  /** In the planning thread. */
  private void plan(List<Member> round) {
    try {
      List<GroupEstimate> groups = planning.plan(round, mode == Mode.EXPLAIN);
      loop.run(() -> planned(groups));
    } catch (RuntimeException e) {
      LOG.error("Cannot estimate the round's groups", e);
      loop.run(
          () -> {
            List<Member> left =
                round.stream().filter(member -> member.state() == MemberState.PLANNING).toList();
            left.forEach(
                member ->
                    member.update(
                        member.progress().failed("its round could not be planned: " + e)));
            withoutEnded(left);
            planned(List.of());
          });
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void planned(List<GroupEstimate> groups) {
    planningRound = false;
    if (mode == Mode.EXPLAIN) {
      log.planned(groups.stream().sorted(GroupQueue.URGENCY).toList(), services.clock().now());
      groups.forEach(
          group ->
              group.members().forEach(member -> registry.retire(member, MemberState.PLANNED_ONLY)));
    } else {
      queue.addAll(groups);
      startGroups();
    }
    registry.changed();
  }

  /**
   * A group is numbered here, so that the numbers follow the plan. One that has lost members is
   * estimated again.
   */
  private void startGroups() {
    while (queue.canAdmit()) {
      for (ScheduledGroup group : queue.admit()) {
        GroupEstimate planned = group.estimate;
        planned.members().forEach(Scheduler::checkOutput);
        List<Member> left = withoutEnded(planned.members());
        registry.changed();
        if (left.isEmpty()) {
          queue.release(group);
          continue;
        }
        String reason =
            left.size() > 1
                ? planned.group().reason()
                : PlannedGroup.ALONE + "the rest of its group ended before it started";
        GroupEstimate estimate =
            left.equals(planned.members())
                ? planned
                : planning.estimate(
                    new PlannedGroup(
                        left, reason, planned.group().again(), planned.group().moved()));
        GroupRun.Start given =
            new GroupRun.Start(
                log.nextNumber(), estimate, group.predictedSeconds(), Optional.empty());
        start(
            mode == Mode.PREPARE ? new PrepareRun(given, services) : GroupRun.of(given, services),
            group);
      }
    }
    queue.forecast();
  }

  /**
   * Hadoop refused an existing output at submission. Since then another job may have written it.
   */
  private static void checkOutput(Member member) {
    if (member.now().waiting().heldBack() && !member.hasEnded() && member.hasNewOutput()) {
      OutputState now = OutputState.of(member.job());
      if (!now.isKnown()) {
        member.update(member.progress().failed(now.obstacle()));
      } else if (now.exists()) {
        member.update(
            member
                .progress()
                .failed(
                    "Output directory "
                        + member.output.orElseThrow()
                        + " already exists: another job wrote it while this one waited"));
      }
    }
    member.changeWaiting(waiting -> waiting.withHeldBack(false));
  }

  private void start(GroupRun run, ScheduledGroup group) {
    run.members.forEach(member -> member.moveTo(MemberState.LAUNCHED));
    log.started(run);
    groupThreads.execute(() -> run(run, group));
  }

  /** In the group's thread. */
  private void run(GroupRun run, ScheduledGroup group) {
    try {
      GroupOutcome outcome = run.run();
      if (run.adopted.isEmpty()) {
        planning.learn(run, loop.call(() -> queue.ownSeconds(group)));
      }
      planning.regroupByMemory(run, outcome);
      services.recorder().finished(loop.call(() -> log.group(run.number)), outcome);
      loop.run(() -> finished(run, group, outcome));
      run.close();
    } catch (IOException e) {
      LOG.error("The outcome of group {} is left to the next coordinator", run.number, e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /**
   * All of a group's members end in one event, so that their drivers' next jobs meet in one round.
   */
  private void finished(GroupRun run, ScheduledGroup group, GroupOutcome outcome) {
    outcome
        .ended()
        .forEach(
            (member, progress) -> {
              member.update(progress);
              registry.retire(member, MemberState.DONE);
            });
    outcome.prepared().forEach(member -> registry.retire(member, MemberState.PLANNED_ONLY));
    run.members.forEach(
        member ->
            member.update(
                member.isKillRequested() ? member.progress().killed() : JobProgress.NONE));
    queue.release(group);
    queue.addAll(outcome.again().stream().map(planning::estimate).toList());
    learned = true;
    registry.changed();
  }
}
