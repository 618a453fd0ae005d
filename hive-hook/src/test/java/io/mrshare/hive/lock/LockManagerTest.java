package io.mrshare.hive.lock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LockManagerTest {
  @TempDir Path folder;
  private final ExecutorService threads = Executors.newCachedThreadPool();

  /** One that gives up as soon as it is told to wait, or else is patient. */
  private static final class Script implements LockManager.Owner {
    final CountDownLatch waiting = new CountDownLatch(1);
    final List<String> news = Collections.synchronizedList(new ArrayList<>());
    final boolean patient;

    Script(boolean patient) {
      this.patient = patient;
    }

    @Override
    public boolean isCancelled() {
      return !patient && waiting.getCount() == 0;
    }

    @Override
    public void waitsFor(String table) {
      news.add(table);
      waiting.countDown();
    }

    @Override
    public void goesOn() {
      news.add("goes on");
    }
  }

  @AfterEach
  void stopThreads() {
    threads.shutdownNow();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void insertsRunTogetherAndKeepOutReadersAndDrops(boolean otherRun) throws Exception {
    LockManager first = newRun();
    LockManager second = otherRun ? newRun() : first;
    LockManager.Holder insert = hold(first, lock("t", LockMode.WRITE));
    hold(second, lock("t", LockMode.WRITE), lock("u", LockMode.READ)).close();

    for (TableLock refused : List.of(lock("T", LockMode.READ), lock("", LockMode.EXCLUSIVE))) {
      assertThatThrownBy(() -> hold(second, refused)).hasMessage("it was cancelled");
    }
    insert.close();
    hold(second, lock("", LockMode.EXCLUSIVE)).close();
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aWaiterGoesOnBeforeTheHolderCanAskAgain() throws Exception {
    LockManager locks = new LockManager(Optional.empty());
    LockManager.Holder holder = hold(locks, lock("t", LockMode.EXCLUSIVE));
    Script waiter = new Script(true);
    Future<?> granted =
        threads.submit(
            () -> {
              locks.newHolder(waiter).acquire(Set.of(lock("t", LockMode.READ)));
              return true;
            });
    waiter.waiting.await();

    holder.close();

    assertThat(waiter.news).containsExactly("db.t", "goes on");
    assertThatThrownBy(() -> hold(locks, lock("t", LockMode.WRITE))).hasMessage("it was cancelled");
    assertThat(granted.get()).isEqualTo(true);
  }

  @Test
  void theCommitsOfSeveralRunsLoseNoUpdate() throws Exception {
    AtomicInteger rows = new AtomicInteger();
    List<Callable<Boolean>> scripts = new ArrayList<>();
    for (int run = 0; run < 3; run++) {
      LockManager locks = newRun();
      Callable<Boolean> append =
          () -> {
            try (LockManager.Holder holder = locks.newHolder(new Script(true))) {
              holder.acquire(Set.of(lock("t", LockMode.COMMIT)));
              int before = rows.get();
              Thread.sleep(10);
              rows.set(before + 1);
              return true;
            }
          };
      scripts.addAll(Collections.nCopies(4, append));
    }

    for (Future<Boolean> script : threads.invokeAll(scripts)) {
      assertThat(script.get()).isTrue();
    }

    assertThat(rows).hasValue(12);
  }

  @Test
  void theLocksOfARunThatHasDiedExpire() throws Exception {
    hold(newRun(), lock("t", LockMode.EXCLUSIVE));
    File[] files = folder.toFile().listFiles();
    assertThat(files).hasSize(1);
    assertThat(files[0].setLastModified(files[0].lastModified() - 2 * LockFiles.EXPIRY.toMillis()))
        .isTrue();

    hold(newRun(), lock("t", LockMode.EXCLUSIVE)).close();

    assertThat(folder).isEmptyDirectory();
  }

  private LockManager newRun() throws IOException {
    return new LockManager(
        Optional.of(
            new LockFiles(new org.apache.hadoop.fs.Path(folder.toUri()), new Configuration())));
  }

  private static LockManager.Holder hold(LockManager manager, TableLock... locks)
      throws IOException {
    LockManager.Holder holder = manager.newHolder(new Script(false));
    holder.acquire(Set.of(locks));
    return holder;
  }

  private static TableLock lock(String table, LockMode mode) {
    return new TableLock("db", table, mode);
  }
}
