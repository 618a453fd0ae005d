package io.mrshare.task.scan;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Keeps the members of a map task together. Each runs in its own thread, but only a few compute at
 * a time, and none reads more than {@link #WINDOW} steps ahead of the slowest, so what one has read
 * is still in memory for the others. The slowest never waits for input, so all cannot wait. Nor
 * does it queue for a turn: the task ends when it does, and would end with idle cores.
 */
public final class ScanThrottle {
  public static final int WINDOW = 4;
  private static final long DONE = Long.MAX_VALUE;

  private final Semaphore turns;
  private final List<Seat> seats = new ArrayList<>();
  private long slowest;

  public ScanThrottle(int threads) {
    turns = new Semaphore(threads, true);
  }

  /** All seats are taken before any member starts. */
  public synchronized Seat seat() {
    Seat seat = new Seat();
    seats.add(seat);
    return seat;
  }

  private synchronized void moved(Seat seat, long step) {
    seat.step = Math.max(seat.step, step);
    long least = DONE;
    for (Seat other : seats) {
      least = Math.min(least, other.step);
    }
    if (least != slowest || step == DONE) {
      slowest = least;
      notifyAll();
    }
  }

  /** Notes the step, and says whether all others have asked for it before. */
  private synchronized boolean isLastAt(Seat seat, long step) {
    boolean rises = step > seat.step;
    moved(seat, step);
    return rises && step == slowest;
  }

  private synchronized void awaitWindow(Seat seat, long step) throws InterruptedException {
    while (seat.step != DONE && step - slowest > WINDOW) {
      wait();
    }
  }

  /** Input that is fetched between two turns. */
  public interface Fetch<T> {
    T get() throws IOException;
  }

  /** One member's place. */
  public final class Seat {
    private final AtomicBoolean hasTurn = new AtomicBoolean();
    private long step;
    private volatile boolean waiting;
    private volatile boolean left;
    private long turnStart;
    private long nanosInTurns;
    private long fetchNanos;
    private long collectingAtTurnStart;
    private long collectingNanos;

    private Seat() {}

    /** Waits for a turn. */
    public void enter() throws IOException {
      advance(0, () -> this);
    }

    /**
     * Gives up the turn, fetches the input of a step once the window allows, and takes a new turn.
     * The slowest member keeps its turn.
     */
    public synchronized <T> T advance(long to, Fetch<T> fetch) throws IOException {
      nanosInTurns = nanosInTurns();
      collectingNanos = collectingNanos();
      waiting = true;
      try {
        boolean keepsTurn = isLastAt(this, to) && hasTurn.get();
        if (!keepsTurn) {
          endTurn();
        }
        awaitWindow(this, to);
        checkPresent();
        long before = ThreadClock.cpuNanos();
        T fetched = fetch.get();
        fetchNanos += ThreadClock.cpuNanos() - before;
        if (!keepsTurn) {
          turns.acquire();
          hasTurn.set(true);
        }
        turnStart = System.nanoTime();
        collectingAtTurnStart = ThreadClock.collectingMillis();
        checkPresent();
        return fetched;
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException("interrupted while waiting for shared input");
      } finally {
        waiting = false;
      }
    }

    /** How long the member has been at work, computing or not. */
    public synchronized long nanosInTurns() {
      return nanosInTurns + (hasTurn.get() ? System.nanoTime() - turnStart : 0);
    }

    /** The part of that in which garbage was being collected. */
    public synchronized long collectingNanos() {
      return collectingNanos
          + (hasTurn.get()
              ? TimeUnit.MILLISECONDS.toNanos(
                  ThreadClock.collectingMillis() - collectingAtTurnStart)
              : 0);
    }

    /** The CPU that it has spent on reading for all. */
    public synchronized long fetchNanos() {
      return fetchNanos;
    }

    /** The member reads no more, so nobody need wait for it. It keeps its turn. */
    public void endOfInput() {
      moved(this, DONE);
    }

    /** Frees the seat, from any thread. If the member is still running, its next step fails. */
    public void leave() {
      left = true;
      endOfInput();
      endTurn();
    }

    /** Whether the member is held up by others, which is no sign of a hang. */
    public boolean isWaiting() {
      return waiting;
    }

    private void checkPresent() throws IOException {
      if (left) {
        endTurn();
        throw new IOException("this member was taken out of its group");
      }
    }

    private void endTurn() {
      if (hasTurn.getAndSet(false)) {
        turns.release();
      }
    }
  }
}
