package io.mrshare.plan;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * MultiSplitJobs (Nykiel et al., Algorithm 2). The jobs that {@link SplitJobs} leaves alone are
 * offered to it again: among fewer jobs the worst case is milder, so some of them merge after all.
 */
public final class MultiSplitJobs {
  private MultiSplitJobs() {}

  public static List<List<JobProfile>> groups(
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
