package io.mrshare.coordinator;

import io.mrshare.engine.JobProgress;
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
 * Plans what is due, and runs the groups. Its state is guarded by the {@link Board}; planning,
 * staging and running happen outside that, in its own thread and one for each group.
 */
final class Scheduler {
  private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);

  final GroupLog log;
  final Planning planning;
  final Sampler sampler;
  private final Board board;
  private final GroupRun.Services services;
  private final GroupQueue queue;
  private final AnalysisWait analysisWait = new AnalysisWait();
  private final ExecutorService groupThreads = Executors.newCachedThreadPool();
  private final Thread thread = new Thread(this::schedule, "scheduler");

  /** Whether members are only planned. */
  volatile boolean explaining;

  /** Whether members only map what could be kept. */
  volatile boolean preparing;

  /** Whether a group has ended since the waiting ones were planned. */
  private boolean learned;

  private boolean stopped;

  Scheduler(Board board, GroupRun.Services services, Configuration site) {
    this.board = board;
    this.services = services;
    sampler = new Sampler(services, site, groupThreads);
    planning = new Planning(services.engine(), site, sampler);
    queue = new GroupQueue(planning::maxGroups, planning::cores);
    log = new GroupLog(planning::maxGroups, planning::cores);
    thread.start();
  }

  /** Follows a group that an earlier coordinator has launched. */
  void adopt(Quote quote, GroupRun.Adopted adopted) {
    synchronized (board) {
      quote.members().forEach(board.backlog::adopt);
      GroupQueue.Place place = queue.force(quote);
      start(
          GroupRun.of(
              adopted.record().number(),
              quote,
              place.predictedSeconds,
              services,
              Optional.of(adopted)),
          place);
    }
  }

  /** Once the members have ended. */
  void stop() throws InterruptedException {
    synchronized (board) {
      stopped = true;
      board.notifyAll();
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
    synchronized (board) {
      while (!stopped) {
        long now = System.nanoTime();
        List<Member> due = analysisWait.exchange(board.takeDue(), now);
        if (!board.isClosed() && (!due.isEmpty() || (learned && queue.hasRoom()))) {
          learned = false;
          due.addAll(queue.dissolve());
        }
        due.stream().filter(Member::hasEnded).forEach(board::retire);
        due.removeIf(member -> !board.isActive(member));
        if (!due.isEmpty()) {
          // The plan must not depend on which driver happened to start faster.
          due.sort(Comparator.comparing(member -> member.driver));
          return due;
        }
        startGroups();
        board.pause(analysisWait.millisToWait(now));
      }
      return List.of();
    }
  }

  private void take(List<Quote> groups) {
    synchronized (board) {
      if (explaining) {
        log.planned(groups.stream().sorted(GroupQueue.URGENCY).toList(), services.clock().now());
        groups.stream()
            .flatMap(quote -> quote.members().stream())
            .forEach(
                member -> {
                  member.explained = true;
                  board.retire(member);
                });
        board.changed();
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
        Quote planned = place.quote;
        planned.members().forEach(Member::checkOutput);
        List<Member> left =
            planned.members().stream().filter(member -> !member.hasEnded()).toList();
        planned.members().stream().filter(member -> !left.contains(member)).forEach(board::retire);
        board.changed();
        if (left.isEmpty()) {
          queue.release(place);
          continue;
        }
        String reason =
            left.size() > 1
                ? planned.group().reason()
                : PlannedGroup.ALONE + "the rest of its group ended before it started";
        Quote quote =
            left.equals(planned.members())
                ? planned
                : planning.quote(new PlannedGroup(left, reason, planned.group().again()));
        start(
            preparing
                ? new PrepareRun(log.nextNumber(), quote, place.predictedSeconds, services)
                : GroupRun.of(
                    log.nextNumber(), quote, place.predictedSeconds, services, Optional.empty()),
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
      Outcome outcome = run.run();
      if (run.adopted.isEmpty()) {
        planning.learn(run, ownSeconds(place));
      }
      planning.regroupByMemory(run, outcome);
      services.keeper().finished(report(run), outcome);
      finish(run, place, outcome);
      run.close();
    } catch (IOException e) {
      LOG.error("The outcome of group {} is left to the next coordinator", run.number, e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private double ownSeconds(GroupQueue.Place place) {
    synchronized (board) {
      return queue.ownSeconds(place);
    }
  }

  private Report.Group report(GroupRun run) {
    synchronized (board) {
      return log.group(run.number);
    }
  }

  /**
   * All of a group's members end in one step, so that their drivers' next jobs meet in one round.
   */
  private void finish(GroupRun run, GroupQueue.Place place, Outcome outcome) {
    synchronized (board) {
      outcome
          .ended()
          .forEach(
              (member, progress) -> {
                member.update(progress);
                board.retire(member);
              });
      for (Member member : run.members) {
        member.launched = false;
        if (preparing && !member.hasEnded()) {
          member.explained = true;
          board.retire(member);
        }
        member.update(member.killRequested ? member.progress().killed() : JobProgress.NONE);
      }
      queue.release(place);
      queue.addAll(outcome.again().stream().map(planning::quote).toList());
      learned = true;
      board.changed();
    }
  }
}
