package io.mrshare.coordinator.rounds;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.coordinator.Submissions;
import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.members.OutputState;
import io.mrshare.hadoop.JobFiles;
import io.mrshare.protocol.Origin;
import io.mrshare.protocol.job.Split;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.junit.jupiter.api.Test;

/** A service without a window, whose members each have a wait of their own. */
class MemberRegistryTest {
  private final Configuration site = new Configuration(false);
  private final MemberRegistry registry = new MemberRegistry(site, Window.of(site), 0);

  @Test
  void aMemberWaitsOnWhenAnotherInputsRoundCloses() throws InterruptedException {
    long late = System.currentTimeMillis() + 3_600_000;
    Member patient = waiting(1, "/logs/", late);
    Member due = waiting(2, "/other/", 1);

    assertThat(takeRound()).containsExactly(due);
    assertThat(registry.waitOver(patient.inputFolders)).isEqualTo(late);
    assertThat(registry.waitOver(due.inputFolders)).isZero();
    assertThat(registry.closing()).hasValue(late);

    registry.setWindow(Window.NONE);
    assertThat(takeRound()).containsExactly(patient);
  }

  private List<Member> takeRound() throws InterruptedException {
    while (registry.millisToRound() > 0) {
      assertThat(registry.millisToRound()).isLessThan(1000);
      Thread.sleep(10);
    }
    return registry.takeDue();
  }

  private Member waiting(int number, String folder, long until) {
    JobConf conf = new JobConf();
    conf.set(org.apache.hadoop.mapreduce.lib.input.FileInputFormat.INPUT_DIR, folder);
    conf.set(org.apache.hadoop.mapreduce.lib.output.FileOutputFormat.OUTDIR, "/out/" + number);
    Split split =
        new Split(
            folder,
            Optional.of(new Split.FileRange(folder + "file", 0, 1)),
            false,
            List.of(),
            new JobFiles.StoredSplit(new byte[0], 1, List.of()));
    Member member =
        new Member(
            Submissions.of(number, conf, split),
            new Origin("", ""),
            0,
            new OutputState(false, OutputState.Content.UNUSED, ""),
            registry.loop);
    member.changeWaiting(waits -> waits.withUntil(until));
    registry.add(member);
    registry.enqueue(member);
    return member;
  }
}
