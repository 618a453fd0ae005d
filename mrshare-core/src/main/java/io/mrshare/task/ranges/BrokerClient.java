package io.mrshare.task.ranges;

import io.mrshare.protocol.ranges.Assignment;
import io.mrshare.protocol.ranges.Broker;
import io.mrshare.protocol.ranges.HelpedFlag;
import io.mrshare.protocol.ranges.Order;
import io.mrshare.protocol.ranges.Status;
import io.mrshare.report.Words;
import io.mrshare.task.members.RangeWorker;
import io.mrshare.task.members.ThreadSupervisor;
import java.io.Closeable;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.mapreduce.TaskID;
import org.apache.hadoop.util.StringUtils;
import org.apache.hadoop.util.functional.CallableRaisingIOE;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the broker informed of one worker, and has its orders carried out. */
public final class BrokerClient implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(BrokerClient.class);
  private static final long REPORT_MILLIS = 500;

  /** A shorter task never connects. */
  private static final long FIRST_REPORT_MILLIS = 2000;

  private final RangeWorker worker;
  private final Broker broker;
  private final Runnable onLoss;
  private final HelpedFlag helped;
  private final CountDownLatch closed = new CountDownLatch(1);
  private final Thread thread = new Thread(this::report, "broker-client");
  private volatile @Nullable SplittablePass current;

  /** {@code onLoss} runs when the broker no longer answers. */
  public BrokerClient(RangeWorker worker, Broker broker, HelpedFlag helped, Runnable onLoss) {
    this.helped = helped;
    this.worker = worker;
    this.broker = broker;
    this.onLoss = onLoss;
    thread.setDaemon(true);
    thread.start();
  }

  /**
   * Returns the indexes of the members that did not come to a good end. {@code start} is when the
   * work became known.
   */
  Set<Integer> run(
      int claim,
      Pass pass,
      long start,
      FunctionRun.Maker runs,
      ThreadSupervisor.FailureHandler handler)
      throws IOException, InterruptedException {
    SplittablePass running = new SplittablePass(worker, broker, claim, pass, start);
    if (worker.spec().brokerage().orElseThrow().forced() && claim != Status.NONE) {
      TaskID task = worker.attempt().getTaskID();
      Random random =
          new Random(
              new SplittableRandom(Objects.hash(task.getTaskType().name(), task.getId(), claim))
                  .nextLong());
      if (claim == Status.OWN || random.nextInt(4) == 0) {
        running.splitAtRandom(random);
      }
    }
    current = running;
    try {
      return running.run(runs, handler);
    } finally {
      current = null;
      if (claim > Status.OWN) {
        // How long its set-up took. Nothing is left to split.
        send(running.status().ended());
      }
    }
  }

  /** Runs a range into files, and tells the broker. Returns whether that succeeded. */
  public boolean stage(Assignment range, CallableRaisingIOE<Pass> opening)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    Map<RangeRun, DataOutputStream> files = new LinkedHashMap<>();
    List<String> failures = new ArrayList<>();
    try {
      Pass pass = opening.apply();
      run(
          range.claim(),
          pass,
          start,
          (task, tracker) -> {
            DataOutputStream file = worker.files().createOutput(tracker.id, range.claim());
            RangeRun run = RangeRun.staged(file, task, tracker);
            files.put(run, file);
            return run;
          },
          (member, cause) -> failures.add(member.name() + ": " + cause));
      if (failures.isEmpty()) {
        seal(files, pass.bytesRead());
      }
    } catch (IOException | RuntimeException e) {
      failures.add(StringUtils.stringifyException(e));
    } finally {
      files.values().forEach(org.apache.hadoop.io.IOUtils::closeStream);
    }
    failures.forEach(
        failure -> LOG.warn("Cannot stage a range of {}: {}", range.attempt(), failure));
    broker.finish(
        range.attempt(),
        range.claim(),
        org.apache.commons.lang3.StringUtils.abbreviate(
            Words.firstLine(String.join("\n", failures)), 500));
    return failures.isEmpty();
  }

  /** No report follows. */
  @Override
  public void close() throws IOException {
    closed.countDown();
    try {
      thread.join(FIRST_REPORT_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while ending the reports");
    }
  }

  /**
   * Ends each file with its result. The members have shared one scan, which the first accounts for.
   */
  private static void seal(Map<RangeRun, DataOutputStream> files, long bytesRead)
      throws IOException {
    long unaccounted = bytesRead;
    for (Map.Entry<RangeRun, DataOutputStream> staged : files.entrySet()) {
      staged.getKey().result(unaccounted).write(staged.getValue());
      staged.getValue().close();
      unaccounted = 0;
    }
  }

  private void report() {
    try {
      for (long wait = worker.isOwner() ? FIRST_REPORT_MILLIS : REPORT_MILLIS;
          !closed.await(wait, TimeUnit.MILLISECONDS);
          wait = REPORT_MILLIS) {
        SplittablePass running = current;
        Status status =
            running == null
                ? Status.between(worker.name(), worker.attempt().toString())
                : running.status();
        Optional<Order> order = send(status);
        if (running != null && order.isPresent() && order.get().kind() != Order.Kind.ALONE) {
          obey(running, order.get());
          if (status.isHelpable()) {
            helped.renew();
          }
        }
        if (order.isEmpty()) {
          onLoss.run();
          return;
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private Optional<Order> send(Status status) {
    try {
      return Optional.of(broker.report(status));
    } catch (IOException e) {
      LOG.warn("The coordinator does not answer: {}", e.toString());
      return Optional.empty();
    }
  }

  private static void obey(SplittablePass running, Order order) {

    if (order.kind() == Order.Kind.SPLIT || order.kind() == Order.Kind.YIELD) {
      Thread splitter = new Thread(() -> running.split(order), "splitter");
      splitter.setDaemon(true);
      splitter.start();
    }
  }
}
