package io.mrshare.hive.lock;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Grants the locks of one JVM's scripts. There is no deadlock: a request is granted whole or not at
 * all, and a script asks in one order, first for its own locks, then for a statement's, then for
 * that statement's commit. The holder of a later kind never waits for an earlier.
 */
public final class LockManager {
  private static final Logger LOG = LoggerFactory.getLogger(LockManager.class);
  private static final long POLL_MILLIS = 100;

  /** Most waits are for a commit, and over before anybody needs to hear of them. */
  private static final int QUIET_POLLS = 3;

  private final Optional<LockFiles> otherRuns;
  private final Set<Holder> holders = new HashSet<>();
  private final List<Holder> queue = new ArrayList<>();

  /** The script that wants locks. It is called under the manager's monitor. */
  public interface Owner {
    boolean isCancelled();

    void waitsFor(String table);

    /** Follows {@link #waitsFor}, before the script that held the lock can go on. */
    void goesOn();
  }

  /** {@code otherRuns} is empty where no other JVM can have the same metastore. */
  public LockManager(Optional<LockFiles> otherRuns) {
    this.otherRuns = otherRuns;
  }

  /** For one script or statement. */
  public Holder newHolder(Owner owner) {
    return new Holder(owner);
  }

  /** Locks that are released together. */
  public final class Holder implements AutoCloseable {
    private final Owner owner;
    private final Set<TableLock> held = new HashSet<>();
    private final List<LockFiles.Lease> leases = new ArrayList<>();
    private Set<TableLock> wanted = Set.of();
    private boolean announced;

    private Holder(Owner owner) {
      this.owner = owner;
    }

    /** Waits until it has them all, or its owner is cancelled. */
    public void acquire(Set<TableLock> locks) throws IOException {
      synchronized (LockManager.this) {
        if (held.containsAll(locks)) {
          return;
        }
        wanted = locks;
        queue.add(this);
        try {
          for (int polls = 0; queue.contains(this); polls++) {
            if (owner.isCancelled()) {
              throw new InterruptedIOException("it was cancelled");
            }
            Optional<TableLock> refused = tryGrant();
            if (refused.isPresent()) {
              if (polls >= QUIET_POLLS && !announced) {
                announced = true;
                owner.waitsFor(refused.get().name());
              }
              // Two runs that have refused each other must not try again together.
              LockManager.this.wait(
                  POLL_MILLIS + ThreadLocalRandom.current().nextLong(POLL_MILLIS));
            }
          }
        } catch (InterruptedException e) {
          Thread.currentThread().interrupt();
          throw new InterruptedIOException("it was interrupted while it waited for a table");
        } finally {
          leaveQueue();
        }
      }
    }

    /** Those that have waited get their turn before this script's next statement can ask. */
    @Override
    public void close() {
      synchronized (LockManager.this) {
        leases.forEach(LockFiles.Lease::release);
        leases.clear();
        held.clear();
        if (!holders.remove(this)) {
          return;
        }
        for (Holder waiter : List.copyOf(queue)) {
          try {
            waiter.tryGrant();
          } catch (IOException e) {
            LOG.debug("Its own thread will try again, and report the fault", e);
          }
        }
        LockManager.this.notifyAll();
      }
    }

    /** Returns a lock that cannot be had yet, if there is one. */
    private Optional<TableLock> tryGrant() throws IOException {
      List<TableLock> taken =
          holders.stream()
              .filter(other -> !other.equals(this))
              .flatMap(other -> other.held.stream())
              .toList();
      Optional<TableLock> refused =
          wanted.stream().filter(lock -> lock.conflictsWithAny(taken)).findFirst();
      if (refused.isEmpty() && otherRuns.isPresent()) {
        LockFiles.Lease lease = otherRuns.get().newLease();
        refused = lease.tryTake(wanted);
        if (refused.isEmpty()) {
          leases.add(lease);
        }
      }
      if (refused.isEmpty()) {
        held.addAll(wanted);
        holders.add(this);
        leaveQueue();
      }
      return refused;
    }

    private void leaveQueue() {
      queue.remove(this);
      if (announced) {
        announced = false;
        owner.goesOn();
      }
    }
  }
}
