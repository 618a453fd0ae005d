package io.mrshare.coordinator.members;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EventLoopTest {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final EventLoop loop = new EventLoop();

  @Test
  void changesFromManyThreadsAreMadeByOne() {
    List<Thread> makers = new ArrayList<>();

    IntStream.range(0, 1000)
        .parallel()
        .forEach(i -> loop.run(() -> loop.run(() -> makers.add(Thread.currentThread()))));

    assertThat(makers)
        .hasSize(1000)
        .containsOnly(loop.call(Thread::currentThread))
        .doesNotContain(Thread.currentThread());
  }

  @Test
  void aFaultGoesToTheCallerAndTheLoopLivesOn() {
    assertThatThrownBy(
            () ->
                loop.run(
                    () -> Transitions.check("words#1", MemberState.DONE, MemberState.LAUNCHED)))
        .isInstanceOf(IllegalStateException.class)
        .hasMessage("words#1 cannot go from DONE to LAUNCHED");

    assertThat(
            loop.call(() -> Transitions.check("words#1", MemberState.QUEUED, MemberState.LAUNCHED)))
        .isEqualTo(MemberState.LAUNCHED);
  }

  @Test
  void theStepRunsWhenWokenAndWhenItAsksTo() throws InterruptedException {
    AtomicInteger steps = new AtomicInteger();
    loop.onWake(() -> steps.incrementAndGet() < 3 ? 1 : Long.MAX_VALUE);

    loop.wake();
    loop.awaitUntil(() -> steps.get() >= 3, PATIENCE);

    assertThat(steps.get()).isGreaterThanOrEqualTo(3);
  }
}
