package io.mrshare.coordinator.members;

import io.mrshare.coordinator.reuse.Reuse;
import io.mrshare.plan.cost.Rates;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.report.Report;
import io.mrshare.report.State;
import io.mrshare.store.history.Figures;
import io.mrshare.store.history.Knowledge;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.JobStatus;

/** A member as the report shows it. */
public final class MemberReport {
  private MemberReport() {}

  public static Report.Member of(Member member, boolean withFigures, double submitted) {
    MemberSnapshot now = member.now();
    JobProgress progress = now.progress();
    boolean plannedOnly = now.state() == MemberState.PLANNED_ONLY;
    Knowledge known = now.plan().knowledge();
    Reuse kept = now.results().reuse();
    MemberCode code = now.code();
    return new Report.Member(
        member.name,
        member.driver,
        member.id.toString(),
        plannedOnly ? State.PLANNED : stateOf(progress),
        fractionOf(progress),
        progress.hasEnded() && !plannedOnly ? progress.message() : "",
        withFigures && known != null ? figures(member, known, now.plan().sampleNote()) : null,
        new Report.Unsplittable(
            code.verdicts().map().obstacle(), code.verdicts().reduce().obstacle()),
        new Report.Unshareable(
            code.traits().output().obstacle(), code.traits().function().obstacle()),
        member
            .output
            .filter(path -> member.hasNewOutput() && !now.results().outputShared())
            .map(Path::toString)
            .orElse(null),
        Report.seconds(plannedOnly ? now.plan().explainedSeconds() : secondsLeft(now)),
        kept == null ? null : kept.toReport(),
        Report.seconds(submitted));
  }

  private static double secondsLeft(MemberSnapshot now) {
    long end = Math.max(now.plan().end(), now.run().mapsEnd());
    return now.progress().hasEnded() ? 0 : Math.max(0, end - System.currentTimeMillis()) / 1000.0;
  }

  private static Report.MemberFigures figures(Member member, Knowledge known, String note) {
    Figures figures = known.figures();
    Rates rates = member.refusal.isPresent() ? known.estimate().alone() : known.estimate().merged();
    Map<String, Double> keys = new LinkedHashMap<>();
    figures.frequentKeys().forEach(key -> keys.put(key.key(), key.share()));
    return new Report.MemberFigures(
        known.source().name().toLowerCase(Locale.ROOT),
        known.runs(),
        known.source() == Knowledge.Source.DEFAULTS ? note : "",
        member.inputBytes,
        figures.outputRatio(),
        figures.combinerRatio(),
        rates.shuffleRatio(),
        rates.mapSeconds(),
        rates.waitSeconds(),
        figures.heapBytes(),
        keys,
        member.tables);
  }

  public static State stateOf(JobProgress progress) {
    return progress.state() == JobStatus.State.PREP
        ? State.WAITING
        : State.valueOf(progress.state().name());
  }

  public static double fractionOf(JobProgress progress) {
    return Math.round((progress.maps() + progress.reduces()) * 500) / 1000.0;
  }
}
