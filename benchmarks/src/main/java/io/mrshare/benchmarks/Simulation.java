package io.mrshare.benchmarks;

import io.mrshare.plan.cost.Capacity;
import io.mrshare.plan.cost.CostModel;
import io.mrshare.plan.cost.Estimate;
import io.mrshare.plan.cost.IoModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Machine;
import io.mrshare.plan.cost.Rates;
import io.mrshare.plan.cost.Shape;
import io.mrshare.plan.cost.Terms;
import io.mrshare.plan.grouping.Planner;
import io.mrshare.plan.grouping.Strategy;
import io.mrshare.plan.waiting.WaitPolicy;
import io.mrshare.settings.Settings;
import io.mrshare.store.history.Figures;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;

/**
 * A whole trace at its real sizes, through the product's waiting policy and planner. No job runs,
 * and the cluster always has room.
 */
public final class Simulation {
  private static final long SPLIT_BYTES = 128L << 20;
  private static final Capacity CLUSTER = new Capacity(false, 3000 * 8, 8, 8192, 8192);

  private final Configuration defaults = new Configuration(false);
  private final CostModel model =
      new CostModel(
          new IoModel(Machine.withStartUp(5, 2.5)),
          Terms.UNFITTED,
          Terms.UNFITTED,
          Settings.shapes(defaults, CLUSTER));
  private final List<Trace.Arrival> jobs;

  /** Jobs that are planned together, at the second when they stop waiting. */
  private record Round(double end, List<Trace.Arrival> jobs) {}

  private Simulation(List<Trace.Arrival> jobs) {
    this.jobs = jobs;
  }

  public static void main(String[] args) {
    try {
      Simulation simulation = new Simulation(Trace.load());
      System.out.println(
          "| "
              + Trace.source()
              + ", "
              + simulation.jobs.size()
              + " jobs | Jobs on workers | Bytes on workers | Bytes saved | Jobs that wait | Mean wait s |\n|---|--:|--:|--:|--:|--:|");
      simulation.print("The service decides", simulation.decided());
      simulation.print("Window of 20 s", simulation.windows(20));
      simulation.print("Window of 5 min", simulation.windows(300));
    } catch (IOException e) {
      System.err.println("benchmarks: " + e.getMessage());
      System.exit(1);
    }
  }

  private List<Round> windows(int seconds) {
    List<Round> rounds = new ArrayList<>();
    for (Trace.Arrival job : jobs) {
      if (rounds.isEmpty() || job.second() > rounds.get(rounds.size() - 1).end) {
        rounds.add(new Round(job.second() + seconds, new ArrayList<>()));
      }
      rounds.get(rounds.size() - 1).jobs.add(job);
    }
    return rounds;
  }

  private List<Round> decided() {
    List<Round> rounds = new ArrayList<>();
    Map<String, List<Long>> arrivals = new HashMap<>();
    Map<String, Round> last = new HashMap<>();
    for (Trace.Arrival job : jobs) {
      Round round = new Round(job.second(), new ArrayList<>());
      if (!WaitPolicy.isSmall(job.inputBytes())) {
        List<Long> known =
            WaitPolicy.remember(
                arrivals.getOrDefault(job.path(), List.of()), (long) (1000 * job.second()));
        arrivals.put(job.path(), known);
        Round open = last.get(job.path());
        round =
            open != null && open.end > job.second()
                ? open
                : new Round(
                    job.second()
                        + WaitPolicy.seconds(known, WaitPolicy.saving(profile(0, job), model)),
                    new ArrayList<>());
        last.put(job.path(), round);
      }
      if (round.jobs.isEmpty()) {
        rounds.add(round);
      }
      round.jobs.add(job);
    }
    return rounds;
  }

  private void print(String policy, List<Round> rounds) {
    double all = jobs.stream().mapToDouble(Trace.Arrival::inputBytes).sum();
    double read = 0;
    double onWorkers = 0;
    double bytesOnWorkers = 0;
    for (Round round : rounds) {
      List<JobProfile> profiles =
          IntStream.range(0, round.jobs.size())
              .mapToObj(i -> profile(i, round.jobs.get(i)))
              .toList();
      for (Planner.Group group :
          new Planner(profiles, model, Settings.limits(defaults), (one, other) -> true)
              .plan(Strategy.AUTO)) {
        read += (double) group.prediction().load().inputBytes();
        if (group.prediction().shape().kind() == Shape.Kind.ONE_JVM) {
          onWorkers += group.jobs().size();
          bytesOnWorkers +=
              group.jobs().stream().mapToDouble(job -> round.jobs.get(job).inputBytes()).sum();
        }
      }
    }
    double[] waits =
        rounds.stream()
            .flatMapToDouble(
                round -> round.jobs.stream().mapToDouble(job -> round.end - job.second()))
            .toArray();
    System.out.printf(
        Locale.ROOT,
        "| %s | %.1f%% | %.3f%% | %.1f%% | %.1f%% | %.2f |%n",
        policy,
        100 * onWorkers / jobs.size(),
        100 * bytesOnWorkers / all,
        100 * (1 - read / all),
        100.0 * Arrays.stream(waits).filter(wait -> wait > 0).count() / jobs.size(),
        Arrays.stream(waits).average().orElse(0));
  }

  /** A job that has never been measured, but for what it shuffles. */
  private static JobProfile profile(int id, Trace.Arrival job) {
    Map<String, Long> splits = new HashMap<>();
    for (long start = 0; start < Math.max(1, job.inputBytes()); start += SPLIT_BYTES) {
      splits.put(
          job.path() + " " + job.inputBytes() + " " + start,
          Math.min(SPLIT_BYTES, job.inputBytes() - start));
    }
    Rates rates =
        Figures.assumed((double) job.shuffleBytes() / Math.max(1, job.inputBytes()), false).rates();
    int reducers =
        job.shuffleBytes() == 0 ? 0 : (int) Math.min(1000, 1 + (job.shuffleBytes() >> 30));
    return new JobProfile(
        id,
        splits,
        reducers,
        JobProfile.Placement.ANYWHERE,
        820L << 20,
        new Estimate(false, rates, rates, 0));
  }
}
