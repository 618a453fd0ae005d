package io.mrshare.plan.grouping;

import static java.util.Objects.requireNonNull;

import io.mrshare.plan.cost.IoModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Load;
import io.mrshare.plan.cost.SharingIds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * SplitJobs (Nykiel et al., Algorithm 1): the exact answer to the relaxed grouping problem, for
 * jobs that read one input. The relaxation charges a group the sort passes of the worst group that
 * its constituent (largest) job could lead. A job then does best with the next constituent above it
 * in the list sorted by map output ratio, and a dynamic program finds the cuts.
 *
 * <p>The paper's Theorem 7.2 has every group be an unbroken run of that list. But a job that loses
 * by joining can lie between two that gain, so here such a job drops out of its run and stays
 * alone.
 *
 * <p>Where map output is shared this is the γ variant (section 7.2.2), with the γ that the jobs
 * have as one group.
 */
public final class SplitJobs {
  private final IoModel model;
  private final int maxGroup;
  private final List<JobProfile> jobs;
  private final double shared;
  private final double gamma;
  private final double[] bytes;
  private final int[] ownPasses;

  /** The paper's p_j + delta_j. */
  private final int[] worstPasses;

  public SplitJobs(Collection<JobProfile> sameInput, IoModel model, int maxGroup) {
    this.model = model;
    this.maxGroup = maxGroup;
    jobs =
        sameInput.stream()
            .sorted(
                Comparator.comparingDouble(JobProfile::outputRatio)
                    .thenComparingInt(JobProfile::id))
            .toList();
    Load input = Load.of(jobs.subList(0, Math.min(1, jobs.size())));
    shared = model.sharedSeconds(input);
    bytes = jobs.stream().mapToDouble(job -> job.outputRatio() * input.inputBytes()).toArray();
    double largest = Arrays.stream(bytes).max().orElse(0);
    double smaller = Arrays.stream(bytes).sum() - largest;
    gamma =
        smaller > 0 && jobs.stream().anyMatch(job -> job.sharingIds().pool() != SharingIds.NONE)
            ? Math.min(1, Math.max(0, Load.of(jobs).shuffleBytes() - largest) / smaller)
            : 1;
    ownPasses = new int[bytes.length];
    worstPasses = new int[bytes.length];
    for (int j = 0; j < bytes.length; j++) {
      double worst = 0;
      for (int i = Math.max(0, j - maxGroup + 1); i <= j; i++) {
        worst += i == j ? bytes[i] : gamma * bytes[i];
      }
      ownPasses[j] = model.passes(new Load(input.inputBytes(), input.maps(), bytes[j]));
      worstPasses[j] = model.passes(new Load(input.inputBytes(), input.maps(), worst));
    }
  }

  /** The groups, in order of map output ratio. */
  public List<List<JobProfile>> groups() {
    int count = jobs.size();
    double[] savings = new double[count + 1];
    int[] source = new int[count + 1];
    for (int last = 0; last < count; last++) {
      // A job alone saves nothing and loses nothing.
      savings[last + 1] = savings[last];
      source[last + 1] = last;
      double groupSavings = gain(last, last) - shared;
      for (int first = last - 1; first >= 0 && last - first < maxGroup; first--) {
        groupSavings += Math.max(0, gain(first, last));
        double total = savings[first] + groupSavings;
        boolean tiesWithGroup = total == savings[last + 1] && source[last + 1] < last;
        if (total > savings[last + 1] || tiesWithGroup) {
          savings[last + 1] = total;
          source[last + 1] = first;
        }
      }
    }
    List<List<JobProfile>> groups = new ArrayList<>();
    for (int end = count; end > 0; end = source[end]) {
      int constituent = end - 1;
      Map<Boolean, List<Integer>> joins =
          IntStream.range(source[end], end)
              .boxed()
              .collect(
                  Collectors.partitioningBy(
                      job -> job == constituent || gain(job, constituent) >= 0));
      groups.add(requireNonNull(joins.get(true)).stream().map(jobs::get).toList());
      requireNonNull(joins.get(false)).forEach(job -> groups.add(List.of(jobs.get(job))));
    }
    groups.sort(Comparator.comparingDouble(group -> group.get(0).outputRatio()));
    return groups;
  }

  /**
   * Equations 14 and 17: one scan and start-up saved, and the sending of shared pairs, less the
   * extra passes over the job's output.
   */
  private double gain(int job, int constituent) {
    double own = job == constituent ? 1 : gamma;
    return shared
        + model.machine().transferSecondsPerByte() * (1 - own) * bytes[job]
        - model.sortSeconds(bytes[job], 1) * (own * worstPasses[constituent] - ownPasses[job]);
  }
}
