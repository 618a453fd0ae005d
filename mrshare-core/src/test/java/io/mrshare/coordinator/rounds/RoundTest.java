package io.mrshare.coordinator.rounds;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Set;
import org.apache.hadoop.mapreduce.JobID;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RoundTest {
  private static final long SECOND = 1_000_000_000;
  private static final JobID FIRST = new JobID("1", 1);
  private static final JobID SECOND_JOB = new JobID("1", 2);

  private final Round round = new Round(Duration.ofSeconds(30));

  @BeforeEach
  void oneOfTwoDriversWaits() {
    round.setDrivers(Set.of("a", "b"));
    round.submitted("a", FIRST, 0);
    round.awaits("a", FIRST);
  }

  @Test
  void itIsDueWhenTheWaitIsOver() {
    assertThat(round.dueIn(SECOND)).isEqualTo(29 * SECOND);
  }

  @Test
  void itIsDueWhenEveryDriverWaits() {
    round.submitted("b", SECOND_JOB, SECOND);
    assertThat(round.dueIn(2 * SECOND)).as("b may submit more").isEqualTo(28 * SECOND);

    round.awaits("b", SECOND_JOB);

    assertThat(round.dueIn(SECOND)).isEqualTo(Round.SETTLE);
  }

  @Test
  void itIsDueWhenTheOtherDriverExits() {
    round.setDrivers(Set.of("a"));

    assertThat(round.dueIn(SECOND)).isNegative();
  }

  @Test
  void itWaitsForASubmissionUnderWay() {
    round.setDrivers(Set.of("a"));
    round.preparing("a", SECOND_JOB);

    assertThat(round.dueIn(SECOND)).isEqualTo(29 * SECOND);
  }

  @Test
  void itWaitsForADriverWhoseJobHasJustEnded() {
    round.close();
    assertThat(round.dueIn(SECOND)).isEqualTo(Long.MAX_VALUE);
    round.forgetEnded(FIRST::equals);
    round.submitted("b", SECOND_JOB, SECOND);
    round.awaits("b", SECOND_JOB);

    assertThat(round.dueIn(2 * SECOND)).isEqualTo(29 * SECOND);
  }
}
