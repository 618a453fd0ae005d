package io.mrshare.coordinator.planning;

import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.members.PlannedGroup;
import io.mrshare.plan.cost.CostModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Prediction;
import io.mrshare.plan.grouping.Obstacle;
import io.mrshare.plan.grouping.Planner;
import io.mrshare.plan.grouping.Strategy;
import io.mrshare.protocol.job.Split;
import io.mrshare.report.Report;
import io.mrshare.report.Words;
import io.mrshare.settings.Settings;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;

/** Applies the eligibility rules and the planner to a round, and words the reasons. */
final class RoundPlanner {

  private final List<Member> members;

  private final Planner planner;
  private final Strategy strategy;
  private final EarlierReaders earlierReaders;
  private final List<Planner.Group> groups;

  RoundPlanner(
      List<Member> members,
      List<JobProfile> profiles,
      CostModel model,
      Configuration site,
      EarlierReaders earlier) {
    earlierReaders = earlier;
    this.members = members;

    strategy = Settings.planner(site);
    planner =
        new Planner(
            profiles,
            model,
            Settings.limits(site),
            (one, other) ->
                members.get(one).compatibility().allows(members.get(other).compatibility()));
    groups = planner.plan(strategy);
  }

  List<PlannedGroup> plan() {
    return groups.stream().map(this::worded).toList();
  }

  /**
   * A group that stays as it was keeps its reason, which may name members that have started since.
   */
  private PlannedGroup worded(Planner.Group group) {
    List<Member> together = group.jobs().stream().map(members::get).toList();
    PlannedGroup earlier = together.get(0).now().waiting().dissolvedGroup();
    return earlier != null
            && earlier.members().equals(together)
            && group.obstacle().filter(obstacle -> obstacle.kind() != Obstacle.Kind.RULES).isEmpty()
        ? earlier
        : new PlannedGroup(together, reason(group), false);
  }

  List<Prediction> predictions() {
    return groups.stream().map(Planner.Group::prediction).toList();
  }

  boolean hasPartner(int member) {
    return planner.hasPartner(member);
  }

  private String reason(Planner.Group group) {
    int first = group.jobs().get(0);
    if (group.jobs().size() == 1) {
      return PlannedGroup.ALONE
          + members
              .get(first)
              .refusal
              .or(() -> group.obstacle().map(obstacle -> "it cannot join " + apart(obstacle)))
              .orElseGet(() -> whyUnshared(first));
    }
    return "merged: "
        + Words.count(group.prediction().load().maps(), "scan")
        + " in place of "
        + group.jobs().stream().mapToInt(job -> members.get(job).job().splits().size()).sum()
        + sharedTables(group)
        + group
            .obstacle()
            .filter(obstacle -> obstacle.kind() != Obstacle.Kind.RULES)
            .map(obstacle -> "; kept separate from " + apart(obstacle))
            .orElse("");
  }

  private String sharedTables(Planner.Group group) {
    List<String> read =
        group.jobs().stream()
            .flatMap(job -> members.get(job).tables.stream())
            .map(Report.Table::name)
            .toList();
    List<String> shared =
        read.stream()
            .filter(name -> Collections.frequency(read, name) > 1)
            .distinct()
            .sorted()
            .toList();
    return shared.isEmpty() ? "" : ", sharing " + String.join(", ", shared);
  }

  private String apart(Obstacle obstacle) {
    return members.get(obstacle.other()).name
        + ", as "
        + switch (obstacle.kind()) {
          case RULES -> conflict(obstacle.own(), obstacle.other()).orElseThrow();
          case MEMBERS -> "the groups over this input are full (mrshare.group.members.max)";
          case MEMORY -> "together they would need more memory than a group can get";
          case SHUFFLE_WIDTH -> "the shuffle would be too wide (mrshare.shuffle.width.max)";
          case SLOWDOWN ->
              members.get(obstacle.quickest()).name
                  + " would finish too late ("
                  + (Double.isInfinite(members.get(obstacle.quickest()).due)
                      ? ""
                      : "its deadline, or ")
                  + "mrshare.slowdown.max)";
          case SHARING -> "some members would share no scan with the rest";
          case COST ->
              strategy == Strategy.MRSHARE
                  ? "the planner 'mrshare' expects no saving from it (mrshare.planner)"
                  : "the cost model expects no saving from it";
        };
  }

  private String whyUnshared(int member) {
    if (!members.get(member).noRoundReason().isEmpty()) {
      return members.get(member).noRoundReason() + ", and waits for no round";
    }
    Set<String> files = files(members.get(member));
    return members.stream()
        .filter(
            other ->
                !other.equals(members.get(member))
                    && other.refusal.isEmpty()
                    && !Collections.disjoint(files, files(other)))
        .findFirst()
        .map(
            other ->
                other.name
                    + " reads the same files, but too little of the same ranges in any split, and they could merge with splits of one size")
        .or(() -> earlierReaders.missedBy(members.get(member)))
        .orElse(
            files.isEmpty()
                ? "MRShare cannot see which files its splits cover, and no other member in its round has the same splits"
                : "no other member that could be merged in its round reads its input");
  }

  private static Set<String> files(Member member) {
    return member.job().splits().stream()
        .flatMap(split -> split.fileRanges().stream())
        .map(Split.FileRange::path)
        .collect(Collectors.toSet());
  }

  private Optional<String> conflict(int one, int other) {
    return members.get(one).compatibility().conflict(members.get(other).compatibility());
  }
}
