package io.mrshare.coordinator;

import io.mrshare.eligibility.Compatibility;
import io.mrshare.eligibility.SoloRules;
import io.mrshare.job.Split;
import io.mrshare.plan.CostModel;
import io.mrshare.plan.JobProfile;
import io.mrshare.plan.Load;
import io.mrshare.plan.Planner;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Applies the eligibility rules and the planner to a round, and words the reasons. */
final class RoundPlanner {
  private final Planner planner;
  private final Compatibility compatibility = new Compatibility();
  private final List<Member> members;
  private final int maxMembers;
  private final Map<Integer, JobProfile> profiles = new LinkedHashMap<>();

  RoundPlanner(List<Member> members, CostModel model, int maxMembers) {
    this.members = members;
    this.maxMembers = maxMembers;
    planner = new Planner(model, maxMembers, (one, other) -> conflict(one, other).isEmpty());
  }

  List<PlannedGroup> plan() {
    List<PlannedGroup> refused = new ArrayList<>();
    for (int i = 0; i < members.size(); i++) {
      Member member = members.get(i);
      Optional<String> refusal = SoloRules.refusal(member.job());
      if (refusal.isPresent()) {
        refused.add(PlannedGroup.alone(member, refusal.get()));
      } else {
        profiles.put(i, member.job().profile(i));
      }
    }
    List<PlannedGroup> groups = new ArrayList<>();
    for (List<JobProfile> group : planner.plan(List.copyOf(profiles.values()))) {
      groups.add(
          group.size() == 1
              ? PlannedGroup.alone(member(group.get(0)), whyAlone(group.get(0)))
              : new PlannedGroup(group.stream().map(this::member).toList(), whyMerged(group)));
    }
    groups.addAll(refused);
    return groups;
  }

  private static String whyMerged(List<JobProfile> group) {
    int scans = Load.of(group).maps();
    return "merged: "
        + scans
        + (scans == 1 ? " scan" : " scans")
        + " in place of "
        + group.stream().mapToInt(job -> job.splits().size()).sum();
  }

  private String whyAlone(JobProfile job) {
    List<JobProfile> others =
        profiles.values().stream().filter(other -> other.id() != job.id()).toList();
    List<JobProfile> overlapping =
        others.stream()
            .filter(other -> !Collections.disjoint(job.splits().keySet(), other.splits().keySet()))
            .toList();
    if (overlapping.isEmpty()) {
      Set<String> files = files(job);
      return others.stream()
          .filter(other -> !Collections.disjoint(files, files(other)))
          .findFirst()
          .map(
              other ->
                  member(other).name
                      + " reads the same files, but with other splits or another reader")
          .orElse("no other member that could be merged in its round reads its input");
    }
    for (JobProfile other : overlapping) {
      Optional<String> conflict = conflict(job, other);
      if (conflict.isPresent()) {
        return "it cannot join " + member(other).name + ", as " + conflict.get();
      }
    }
    return overlapping.size() >= maxMembers
        ? "the groups over its input are full (mrshare.group.members.max)"
        : "the cost model expects a merge to cost more in sorting than it saves";
  }

  private Set<String> files(JobProfile job) {
    return member(job).job().splits().stream()
        .flatMap(split -> split.range().stream())
        .map(Split.FileRange::path)
        .collect(Collectors.toSet());
  }

  private Optional<String> conflict(JobProfile one, JobProfile other) {
    return compatibility.conflict(member(one).job(), member(other).job());
  }

  private Member member(JobProfile job) {
    return members.get(job.id());
  }
}
