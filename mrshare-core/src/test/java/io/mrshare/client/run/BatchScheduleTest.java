package io.mrshare.client.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.client.batch.BatchJob;
import io.mrshare.protocol.job.Submission;
import io.mrshare.report.Report;
import io.mrshare.settings.Moment;
import java.nio.file.Paths;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BatchScheduleTest {
  private static final Instant START = Instant.parse("2026-01-01T00:00:00Z");
  private static final Map<String, Double> SECONDS =
      Map.of("load", 100.0, "join", 300.0, "mail", 50.0, "other", 900.0);

  private final BatchSchedule timetable =
      new BatchSchedule(
          List.of(
              job("other", null),
              job("new", null),
              job("load", null),
              job("join", null, "load"),
              job("mail", "500s", "join"),
              job("last", "1h", "new")),
          START,
          name ->
              Optional.ofNullable(SECONDS.get(name))
                  .map(seconds -> new RunRecord.Entry(name, true, seconds, 1, List.of())));

  @Test
  void aDeadlineReachesBackThroughAfter() {
    assertThat(Stream.of("other", "new", "load").sorted(timetable.urgency()))
        .containsExactly("load", "new", "other");
    assertThat(timetable.settingsOf("load"))
        .containsOnly(
            Map.entry(Submission.DUE, String.valueOf(START.plusSeconds(150).toEpochMilli())),
            Map.entry(Submission.TAIL, "350.0"));
    assertThat(timetable.settingsOf("other")).isEmpty();
  }

  @Test
  void aSlowJobMakesThoseBehindItLateBeforeTheirDeadline() {
    assertThat(outlook(new BatchSchedule.Stand.Waiting()).get("mail").late()).isFalse();
    assertThat(outlook(new BatchSchedule.Stand.Begun(0, 1, 149)).get("mail").late()).isFalse();
    assertThat(outlook(new BatchSchedule.Stand.Begun(0, 1, 151)).get("mail").late()).isTrue();
    assertThat(outlook(new BatchSchedule.Stand.Lost()).get("mail").end()).isNull();
    assertThat(outlook(new BatchSchedule.Stand.Waiting()).get("last").uncertain()).isTrue();
  }

  private Map<String, Report.Timing> outlook(BatchSchedule.Stand load) {
    return timetable.outlook(
        name -> name.equals("load") ? load : new BatchSchedule.Stand.Waiting(), 10);
  }

  private static BatchJob job(String name, String deadline, String... after) {
    return new BatchJob(
        name,
        new BatchJob.Jar(Paths.get("a.jar"), List.of(), BatchJob.Launch.PLAIN),
        Map.of(),
        List.of(after),
        false,
        new BatchJob.Bounds(
            0, Optional.empty(), Stream.ofNullable(deadline).map(Moment::parse).toList()));
  }
}
