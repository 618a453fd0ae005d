package io.mrshare.coordinator.workers;

import static java.util.Objects.requireNonNull;

import io.mrshare.coordinator.engine.Execution;
import io.mrshare.coordinator.engine.WorkerSite;
import io.mrshare.coordinator.engine.WorkerSpec;
import io.mrshare.protocol.rpc.AccessKey;
import io.mrshare.protocol.rpc.Rpc;
import io.mrshare.protocol.workers.GroupWork;
import io.mrshare.protocol.workers.WorkOrder;
import io.mrshare.protocol.workers.WorkerProtocol;
import io.mrshare.protocol.workers.WorkerReport;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.TimerTask;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonConfigurationKeysPublic;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.ipc.ProtocolSignature;
import org.apache.hadoop.ipc.RPC;
import org.apache.hadoop.security.Credentials;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The warm workers of one coordinator. Any thread may call it. It listens from its first worker on.
 */
public final class WorkerPool implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(WorkerPool.class);
  private static final long TICK_MILLIS = 100;
  private static final int TICKS_PER_LOOK = 5;
  private static final long WAIT_MILLIS = 5000;

  /** How many idle workers may wait in a call; the server has more threads than this. */
  private static final int WAITING_CALLS = 12;

  /**
   * Others are taken to wait for this long after the site has said so, which it does now and then.
   */
  private static final Duration PRESSURE = Duration.ofSeconds(4);

  /** For a helper that has been told to end. */
  private static final Duration RETURNING = Duration.ofSeconds(5);

  public final WorkerSite site;
  private final Configuration conf;
  private final Workers workers;
  private final AccessKey key = AccessKey.random();
  private final java.util.Timer ticker = new java.util.Timer("workers", true);
  private RPC.@Nullable Server server;
  private int waitingCalls;
  private WorkerSite.Room room = new WorkerSite.Room(0, 0);
  private long looked;
  private long pressed = System.nanoTime() - PRESSURE.toNanos();
  private boolean closed;

  public WorkerPool(WorkerSite site, Configuration conf) {
    this.site = site;
    this.conf = conf;
    workers = new Workers(site, conf, this::start);
    ticker.schedule(new Tick(), TICK_MILLIS, TICK_MILLIS);
  }

  /** Starts a first worker, while there is no work for it yet. */
  public synchronized void startAhead(WorkerSpec spec) {
    try {
      workers.startAhead(spec);
      notifyAll();
    } catch (IOException | RuntimeException e) {
      LOG.warn("Cannot start a worker", e);
    }
  }

  /** Told which worker a group has got, before that hears of it. */
  public interface Granted {
    void on(String workerId) throws IOException;
  }

  /** Runs the group on the next free worker. */
  public Execution run(WorkerSpec spec, GroupWork group, Granted granted) {
    return new WorkerExecution(this, request(spec, null), group, granted);
  }

  /** As of half a second ago. Groups that find no room for a worker count as waiting work. */
  public synchronized WorkerSite.Room room() {
    WorkerSite.Room last = room;
    room = new WorkerSite.Room(last.idleCores(), 0);
    looked = System.nanoTime();
    return new WorkerSite.Room(
        last.idleCores(), Math.max(last.wanted(), workers.groupsWithoutRoom()));
  }

  /** How many such workers could be had now: the idle ones, and those that there is room for. */
  public synchronized int free(WorkerSpec spec) {
    return Math.max(0, site.free(spec))
        + (int) workers.all().stream().filter(Worker::isIdle).count();
  }

  /** Returns once no worker has a group, or the time is up. */
  public synchronized void awaitIdle(Duration time) throws InterruptedException {
    await(
        () ->
            workers.all().stream()
                .allMatch(worker -> worker.request == null || worker.request.hasEnded()),
        time);
  }

  /** Embedded: returns when no worker runs. One may write its class archive as it exits. */
  public void awaitExit() throws InterruptedException {
    synchronized (this) {
      closed = true;
      workers.all().stream()
          .filter(worker -> !worker.leaving && worker.orders > 0)
          .forEach(Worker::dismiss);
      notifyAll();
      await(() -> workers.all().stream().noneMatch(worker -> worker.leaving), Workers.EXITING);
    }
    for (Worker worker : read(workers::all)) {
      worker.jvm.kill();
    }
  }

  @Override
  public void close() {
    ticker.cancel();
    RPC.Server listening;
    synchronized (this) {
      closed = true;
      workers.all().forEach(worker -> worker.jvm.stop());
      listening = server;
      notifyAll();
    }
    if (listening != null) {
      listening.stop();
    }
  }

  synchronized Request request(WorkerSpec spec, @Nullable WorkOrder help) {
    Request request = new Request(spec, help);
    workers.add(request);
    notifyAll();
    return request;
  }

  synchronized void begin(Request request, WorkOrder order) {
    if (!request.hasEnded()) {
      requireNonNull(request.worker).give(order);
      notifyAll();
    }
  }

  /** Returns the JVM that runs it, for the caller to stop. */
  synchronized Optional<WorkerSite.Jvm> cancel(Request request) {
    notifyAll();
    return workers.cancel(request);
  }

  /** For a helper that will end by itself. */
  synchronized void release(Request request) {
    if (request.worker == null) {
      workers.cancel(request);
    } else {
      request.deadline = System.nanoTime() + RETURNING.toNanos();
    }
  }

  synchronized <T> T read(Supplier<T> state) {
    return state.get();
  }

  /** Returns whether the condition holds, which is looked at under the lock. */
  synchronized boolean await(BooleanSupplier condition, Duration time) throws InterruptedException {
    long deadline = System.nanoTime() + time.toNanos();
    while (!condition.getAsBoolean() && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    return condition.getAsBoolean();
  }

  private WorkerSite.Jvm start(WorkerSpec spec, String name) throws IOException {
    if (closed) {
      throw new IOException("MRShare is stopping");
    } else if (server == null) {
      server =
          Rpc.serve(WorkerProtocol.class, new Calls(), key, site.host(), WAITING_CALLS + 4, conf);
    }
    Credentials credentials = new Credentials();
    credentials.addSecretKey(WorkerProtocol.KEY_ALIAS, key.toBytes());
    return site.start(
        spec,
        List.of(
            name,
            site.host(),
            String.valueOf(server.getPort()),
            conf.get(CommonConfigurationKeysPublic.HADOOP_RPC_PROTECTION, "authentication")
                .replaceAll("\\s", "")),
        credentials);
  }

  private synchronized Optional<WorkOrder> next(String name, int taken)
      throws InterruptedException {
    Worker worker = workers.find(name).orElse(null);
    if (worker == null) {
      return Optional.of(new WorkOrder.End());
    }
    workers.hearReady(worker, taken);
    notifyAll();
    try {
      Duration patience =
          Duration.ofMillis(waitingCalls++ < WAITING_CALLS ? WAIT_MILLIS : TICK_MILLIS);
      return await(() -> worker.orders > taken, patience)
          ? Optional.ofNullable(worker.order)
          : Optional.empty();
    } finally {
      waitingCalls--;
    }
  }

  private synchronized void report(String name, WorkerReport report) {
    workers
        .find(name)
        .ifPresent(
            worker -> {
              worker.heard = System.nanoTime();
              Request request = worker.request;
              if (request != null && !request.hasEnded()) {
                request.report = report;
                if (!report.leftover().isEmpty()) {
                  workers.retire(worker, report.leftover());
                }
                notifyAll();
              }
            });
  }

  private synchronized void retire(String name, String reason) {
    workers.find(name).ifPresent(worker -> workers.retire(worker, reason));
    notifyAll();
  }

  private final class Tick extends TimerTask {
    private int ticks;

    @Override
    public void run() {
      try {
        boolean wanted =
            read(() -> !workers.all().isEmpty() || System.nanoTime() - looked < PRESSURE.toNanos());
        Optional<WorkerSite.Room> now =
            wanted && ++ticks % TICKS_PER_LOOK == 0 ? Optional.of(look()) : Optional.empty();
        synchronized (WorkerPool.this) {
          now.ifPresent(this::note);
          workers.sweep(System.nanoTime() - pressed < PRESSURE.toNanos());
          WorkerPool.this.notifyAll();
        }
      } catch (RuntimeException e) {
        LOG.error("Cannot look after the workers", e);
      }
    }

    private void note(WorkerSite.Room now) {
      boolean asked = System.nanoTime() - looked < PRESSURE.toNanos();
      room =
          new WorkerSite.Room(now.idleCores(), Math.max(now.wanted(), asked ? room.wanted() : 0));
      pressed = now.wanted() > 0 ? System.nanoTime() : pressed;
    }

    private WorkerSite.Room look() {
      try {
        return site.room();
      } catch (IOException e) {
        LOG.warn("Cannot read the free capacity: {}", e.toString());
        return new WorkerSite.Room(0, 0);
      }
    }
  }

  private final class Calls implements WorkerProtocol {
    @Override
    public BytesWritable next(String worker, int taken) throws IOException, InterruptedException {
      Optional<WorkOrder> order = WorkerPool.this.next(worker, taken);
      return order.isPresent() ? order.get().toBytes() : new BytesWritable();
    }

    @Override
    public void report(String worker, BytesWritable report) throws IOException {
      WorkerPool.this.report(worker, WorkerReport.of(report));
    }

    @Override
    public void retire(String worker, String reason) {
      WorkerPool.this.retire(worker, reason);
    }

    @Override
    public long getProtocolVersion(String protocol, long clientVersion) {
      return versionID;
    }

    @Override
    public ProtocolSignature getProtocolSignature(
        String protocol, long clientVersion, int methodsHash) throws IOException {
      return ProtocolSignature.getProtocolSignature(this, protocol, clientVersion, methodsHash);
    }
  }
}
