package io.mrshare.plan.grouping;

import io.mrshare.plan.cost.IoModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.SharingIds;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * MultiSplitJobs (Nykiel et al., Algorithm 2). The jobs that {@link SplitJobs} leaves alone are
 * offered to it again: among fewer jobs the worst case is milder, so some of them merge after all.
 * A job whose map output is contained in another's takes no part, and joins that one's group
 * (Theorem 7.3).
 */
public final class MultiSplitJobs {
  private MultiSplitJobs() {}

  public static List<List<JobProfile>> groups(
      Collection<JobProfile> sameInput, IoModel model, int maxGroup) {
    Set<Integer> hosts =
        sameInput.stream()
            .filter(job -> job.sharingIds().host() == SharingIds.NONE)
            .map(JobProfile::id)
            .collect(Collectors.toSet());
    Predicate<JobProfile> contained = job -> hosts.contains(job.sharingIds().host());
    List<List<JobProfile>> groups =
        split(sameInput.stream().filter(contained.negate()).toList(), model, maxGroup);
    groups.replaceAll(ArrayList::new);
    List<JobProfile> turnedAway = new ArrayList<>();
    for (JobProfile guest : sameInput.stream().filter(contained).toList()) {
      groups.stream()
          .filter(
              group ->
                  group.size() < maxGroup
                      && group.stream().anyMatch(job -> job.id() == guest.sharingIds().host()))
          .findFirst()
          .orElse(turnedAway)
          .add(guest);
    }
    groups.addAll(split(turnedAway, model, maxGroup));
    return groups;
  }

  private static List<List<JobProfile>> split(
      Collection<JobProfile> sameInput, IoModel model, int maxGroup) {
    List<List<JobProfile>> groups = new ArrayList<>();
    Collection<JobProfile> left = sameInput;
    while (!left.isEmpty()) {
      List<JobProfile> singles = new ArrayList<>();
      for (List<JobProfile> group : new SplitJobs(left, model, maxGroup).groups()) {
        if (group.size() > 1) {
          groups.add(group);
        } else {
          singles.addAll(group);
        }
      }
      if (singles.size() == left.size()) {
        groups.add(List.of(singles.remove(0)));
      }
      left = singles;
    }
    return groups;
  }
}
