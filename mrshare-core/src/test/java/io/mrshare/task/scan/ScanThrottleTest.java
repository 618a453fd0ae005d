package io.mrshare.task.scan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class ScanThrottleTest {
  @Test
  @Timeout(60)
  void theSlowestMemberKeepsItsTurnUntilItHasCaughtUp() throws Exception {
    ScanThrottle pace = new ScanThrottle(1);
    ScanThrottle.Seat slow = pace.seat();
    ScanThrottle.Seat ahead = pace.seat();
    List<String> turns = new CopyOnWriteArrayList<>();
    slow.enter();
    FutureTask<Void> other =
        new FutureTask<>(
            () -> {
              turns.add(ahead.advance(2, () -> "ahead 2"));
              ahead.leave();
              return null;
            });
    Thread thread = new Thread(other);
    thread.start();
    while (!ahead.isWaiting() || thread.getState() != Thread.State.WAITING) {
      Thread.sleep(1);
    }

    for (int step = 1; step <= 3; step++) {
      turns.add(slow.advance(step, () -> "slow ") + step);
    }
    other.get();

    assertThat(turns).containsExactly("slow 1", "slow 2", "ahead 2", "slow 3");
  }
}
