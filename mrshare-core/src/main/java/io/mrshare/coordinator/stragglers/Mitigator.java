package io.mrshare.coordinator.stragglers;

import static java.util.Objects.requireNonNull;

import io.mrshare.coordinator.engine.WorkerSite;
import io.mrshare.coordinator.workers.Helpers;
import io.mrshare.coordinator.workers.WorkerPool;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.ranges.Assignment;
import io.mrshare.protocol.ranges.Broker;
import io.mrshare.protocol.ranges.BrokerProtocol;
import io.mrshare.protocol.ranges.Offer;
import io.mrshare.protocol.ranges.Order;
import io.mrshare.protocol.ranges.RemoteBroker;
import io.mrshare.protocol.ranges.Status;
import io.mrshare.protocol.rpc.AccessKey;
import io.mrshare.report.Report;
import io.mrshare.settings.Settings;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Collection;
import java.util.TimerTask;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.DoubleSupplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.ipc.RPC;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.security.Credentials;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves the broker to a run's tasks. It starts with the first group that could use it. */
public final class Mitigator implements Broker, Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Mitigator.class);
  private static final long TICK_MILLIS = 500;
  private static final long WAIT_MILLIS = 1000;

  /** How many calls may wait at once; the server has more threads than this. */
  private static final int WAITING_CALLS = 24;

  private final WorkerPool workers;
  private final Configuration site;
  private final DoubleSupplier clock;
  private final BiConsumer<String, String> onMismatch;
  private final AccessKey key = AccessKey.random();
  private final MitigationLog log = new MitigationLog();
  private final java.util.Timer ticker = new java.util.Timer("mitigator", true);
  private @Nullable Dispatcher dispatcher;
  private RPC.@Nullable Server server;
  private int waitingCalls;

  /**
   * {@code clock} gives the report's time. {@code onMismatch} takes the name of a member that must
   * not be split, and why.
   */
  public Mitigator(
      WorkerPool workers,
      Configuration site,
      DoubleSupplier clock,
      BiConsumer<String, String> onMismatch) {
    this.onMismatch = onMismatch;
    this.workers = workers;
    this.site = site;
    this.clock = clock;
  }

  /** Adds what a group's tasks need to its credentials. */
  public synchronized GroupSpec.Brokerage admit(Credentials credentials) throws IOException {

    if (server == null) {
      dispatcher = new Dispatcher(Helpers.of(workers), site, clock, log);
      server = RemoteBroker.serve(this, key, workers.site.host(), WAITING_CALLS + 8, site);
      ticker.schedule(
          new TimerTask() {
            @Override
            public void run() {
              tick();
            }
          },
          0,
          TICK_MILLIS);
    }
    credentials.addSecretKey(BrokerProtocol.KEY_ALIAS, key.toBytes());
    return new GroupSpec.Brokerage(
        workers.site.host(), server.getPort(), Settings.skew(site) == Settings.Skew.FORCE);
  }

  /** Before the group is launched. */
  public synchronized void watch(int number, Helpers.Need maps, Helpers.Need reduces) {
    if (dispatcher != null) {
      dispatcher.watch(number, maps, reduces);
    }
  }

  /** How many helpers work for the group, or are about to. */
  public synchronized int helpers(JobID job) {
    return dispatcher == null ? 0 : dispatcher.helpers(job);
  }

  /** Stops the group's helpers. */
  public synchronized void forget(JobID job) {
    if (dispatcher != null) {
      dispatcher.forget(job);
      notifyAll();
    }
  }

  /** Of a job that ran as it is. */
  public synchronized void left(Report.Straggler straggler) {
    log.left(straggler);
  }

  /** Drops these groups from the report. */
  public synchronized void forgetReports(Collection<Integer> groups) {
    log.forget(groups);
  }

  public synchronized Report.Skew toReport(boolean inFull) {
    return log.toReport(inFull);
  }

  @Override
  public synchronized Order report(Status status) {
    return requireNonNull(dispatcher).report(status);
  }

  @Override
  public synchronized void offer(Offer offer) {
    requireNonNull(dispatcher).offer(offer);
    notifyAll();
  }

  @Override
  public synchronized Assignment next(String worker) throws IOException {
    Assignment next = requireNonNull(dispatcher).next(worker);
    if (next.kind() != Assignment.Kind.WAIT || waitingCalls >= WAITING_CALLS) {
      return next;
    }
    waitingCalls++;
    try {
      long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(WAIT_MILLIS);
      while (next.kind() == Assignment.Kind.WAIT && deadline - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
        next = requireNonNull(dispatcher).next(worker);
      }
      return next;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("the coordinator is stopping");
    } finally {
      waitingCalls--;
    }
  }

  @Override
  public synchronized void finish(String attempt, int claim, String failure) {
    requireNonNull(dispatcher).finish(attempt, claim, failure);
    notifyAll();
  }

  @Override
  public void mismatch(String attempt, String[] members, String reason) {
    synchronized (this) {
      requireNonNull(dispatcher).mismatch(attempt, members, reason);
    }
    // Outside the lock: the coordinator holds its own when it asks for the report.
    for (String member : members) {
      onMismatch.accept(member, reason);
    }
  }

  @Override
  public synchronized void leave(String attempt) {
    requireNonNull(dispatcher).leave(attempt);
  }

  @Override
  public synchronized void close() {
    ticker.cancel();
    if (dispatcher != null) {
      dispatcher.forgetAll();
    }
    if (server != null) {
      server.stop();
    }
  }

  private void tick() {
    try {
      if (!isQuiet()) {
        tick(workers.room());
      }
    } catch (RuntimeException e) {
      LOG.error("Cannot look after the helpers", e);
    }
  }

  private synchronized boolean isQuiet() {
    return requireNonNull(dispatcher).isQuiet();
  }

  private synchronized void tick(WorkerSite.Room room) {
    requireNonNull(dispatcher).tick(room);
    notifyAll();
  }
}
