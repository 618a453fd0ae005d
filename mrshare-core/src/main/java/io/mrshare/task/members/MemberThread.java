package io.mrshare.task.members;

import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.task.isolation.MemberEnvironment;
import io.mrshare.task.scan.ScanThrottle;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.jspecify.annotations.Nullable;

/** A stretch of one member's code, run in a thread of its own so that it can fail or hang alone. */
public final class MemberThread {
  /** How the cause of a hang begins. */
  static final String HUNG = "it made no progress for ";

  /** Member code. */
  public interface Work {
    void run() throws Exception;
  }

  final MemberSpec member;

  /** It goes on while any of these is in the group. */
  final List<MemberSpec> served;

  private final ScanThrottle.Seat seat;
  private final AtomicBoolean alive;
  private final long timeoutNanos;
  private final Thread thread;
  private volatile boolean ended;
  private volatile @Nullable Throwable thrown;
  private long lastSign;

  MemberThread(
      MemberSpec member,
      List<MemberSpec> served,
      MemberEnvironment environment,
      JobConf conf,
      AtomicBoolean alive,
      ScanThrottle.Seat seat,
      Work work,
      Runnable onEnd) {
    this.member = member;
    this.served = served;
    this.seat = seat;
    this.alive = alive;
    timeoutNanos =
        TimeUnit.MILLISECONDS.toNanos(
            conf.getLong(MRJobConfig.TASK_TIMEOUT, MRJobConfig.DEFAULT_TASK_TIMEOUT_MILLIS));
    thread =
        new Thread(
            () -> {
              try {
                seat.enter();
                alive.set(true);
                environment.run(
                    conf,
                    () -> {
                      work.run();
                      return null;
                    });
              } catch (Throwable e) {
                thrown = e;
              } finally {
                seat.leave();
                ended = true;
                onEnd.run();
              }
            },
            "member " + member.name());
    thread.setDaemon(true);
    thread.setContextClassLoader(conf.getClassLoader());
  }

  void start() {
    lastSign = System.nanoTime();
    thread.start();
  }

  boolean hasEnded() {
    return ended;
  }

  Optional<Throwable> thrown() {
    return Optional.ofNullable(thrown);
  }

  /** Where the member is stuck, if it has shown no life for its task timeout. */
  Optional<String> hang() {
    long now = System.nanoTime();
    if (alive.getAndSet(false) || seat.isWaiting()) {
      lastSign = now;
    }
    if (timeoutNanos <= 0 || now - lastSign < timeoutNanos) {
      return Optional.empty();
    }
    return Optional.of(
        HUNG
            + TimeUnit.NANOSECONDS.toSeconds(timeoutNanos)
            + " s"
            + Arrays.stream(thread.getStackTrace())
                .map(frame -> "\n\tat " + frame)
                .collect(Collectors.joining()));
  }

  /** Lets the others go on without this member. A thread cannot be stopped, only left behind. */
  void abandon() {
    seat.leave();
  }

  /** Only once the others are done: the thread may be reading input for all of them. */
  void interrupt() {
    thread.interrupt();
  }
}
