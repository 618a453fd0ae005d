package io.mrshare.coordinator.rounds;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.coordinator.Submissions;
import io.mrshare.coordinator.members.EventLoop;
import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.members.MemberCode;
import io.mrshare.coordinator.members.MemberReport;
import io.mrshare.coordinator.members.OutputState;
import io.mrshare.hadoop.JobFiles;
import io.mrshare.protocol.Origin;
import io.mrshare.protocol.job.Split;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;
import org.junit.jupiter.api.Test;

class AnalysisWaitTest {
  private static final long LATER = TimeUnit.SECONDS.toNanos(3);

  private final AnalysisWait wait = new AnalysisWait();
  private final EventLoop loop = new EventLoop();
  private int members;

  @Test
  void aSlowAnalysisHoldsOnlyThoseThatShareItsInput() {
    Member slow = member("/logs");
    Member partner = analysed(member("/logs"));
    Member stranger = analysed(member("/sales"));
    Member hasty = analysed(member("/logs"));
    hasty.changeWaiting(waits -> waits.withNoRoundReason("it cannot wait"));

    assertThat(wait.exchange(List.of(slow, partner, stranger, hasty), 0)).containsExactly(hasty);
    assertThat(wait.millisToWait(0)).isBetween(1L, TimeUnit.NANOSECONDS.toMillis(LATER));
    assertThat(wait.exchange(List.of(), LATER)).containsExactly(stranger);
    assertThat(wait.millisToWait(LATER)).isEqualTo(Long.MAX_VALUE);
    analysed(slow);
    assertThat(wait.exchange(List.of(), LATER)).containsExactly(slow, partner);
  }

  @Test
  void aKilledMemberWaitsForNothingAndHoldsNobody() {
    Member slow = member("/logs");
    Member partner = analysed(member("/logs"));

    assertThat(wait.exchange(List.of(slow, partner), 0)).isEmpty();
    assertThat(MemberReport.of(slow, false, 0).unsplittable().maps()).contains("not been analysed");
    slow.update(slow.progress().killed());
    assertThat(wait.exchange(List.of(), 1)).containsExactly(slow, partner);
  }

  private static Member analysed(Member member) {
    member.setCode(MemberCode.unknown("its code is unknown"));
    return member;
  }

  private Member member(String input) {
    members++;
    JobConf conf = new JobConf();
    conf.set(FileInputFormat.INPUT_DIR, input);
    conf.set(FileOutputFormat.OUTDIR, "/out/" + members);
    Split split =
        new Split(
            input,
            Optional.empty(),
            false,
            List.of(),
            new JobFiles.StoredSplit(new byte[0], 1, List.of()));
    return new Member(
        Submissions.of(members, conf, split),
        new Origin("", ""),
        0,
        new OutputState(false, OutputState.Content.UNUSED, ""),
        loop);
  }
}
