package io.mrshare.benchmarks;

import io.mrshare.coordinator.eligibility.Compatibility;
import io.mrshare.plan.cost.Capacity;
import io.mrshare.plan.cost.CostModel;
import io.mrshare.plan.cost.Estimate;
import io.mrshare.plan.cost.IoModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Machine;
import io.mrshare.plan.cost.Rates;
import io.mrshare.plan.cost.Terms;
import io.mrshare.plan.grouping.Planner;
import io.mrshare.plan.grouping.Strategy;
import io.mrshare.protocol.job.Submission;
import io.mrshare.settings.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;
import org.apache.hadoop.security.Credentials;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The time to plan 1,000 members, the rules for every pair included, in a JVM that has just
 * started, as a coordinator's has.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Fork(
    value = 3,
    jvmArgsAppend = {"-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"})
@Warmup(iterations = 0)
@Measurement(iterations = 1)
public class PlannerBenchmark {
  private static final int MEMBERS = 1000;
  private static final int DAYS = 30;
  private static final int SPLITS_PER_DAY = 8;

  /** All read the same month; or each reads up to a week of one of five logs. */
  @Param({"same", "overlapping"})
  public String inputs = "";

  private final List<JobProfile> jobs = new ArrayList<>();
  private final List<Compatibility> rules = new ArrayList<>();

  @Setup
  public void draw() {
    Random random = new Random(1);
    boolean same = inputs.equals("same");
    JobConf site = new JobConf();
    site.size();
    for (int id = 0; id < MEMBERS; id++) {
      int log = same ? 0 : random.nextInt(5);
      int first = same ? 0 : random.nextInt(DAYS);
      int end = same ? DAYS : first + 1 + random.nextInt(7);
      JobConf conf = new JobConf(site);
      conf.set(
          FileInputFormat.INPUT_DIR,
          IntStream.range(first, end)
              .mapToObj(day -> "hdfs://cluster/logs/" + log + "/" + day)
              .collect(Collectors.joining(",")));
      conf.set(FileOutputFormat.OUTDIR, "hdfs://cluster/reports/" + id);
      // The coordinator does this as each member is submitted.
      rules.add(
          new Compatibility(
              new Submission(
                  "job#" + id,
                  new JobID("1", id),
                  new Path("/staging"),
                  conf,
                  new Credentials(),
                  List.of(),
                  Optional.empty(),
                  List.of(),
                  Optional.empty(),
                  Optional.empty())));
      Rates rates =
          new Rates(
              Math.pow(10, 3 * random.nextDouble() - 3),
              3e-9,
              Math.pow(10, 2 * random.nextDouble() - 9),
              0,
              1e-9);
      jobs.add(
          new JobProfile(
              id,
              IntStream.range(first * SPLITS_PER_DAY, end * SPLITS_PER_DAY)
                  .boxed()
                  .collect(Collectors.toMap(split -> log + "/" + split, split -> 128L << 20)),
              1 + random.nextInt(20),
              JobProfile.Placement.ANYWHERE,
              800L << 20,
              new Estimate(true, rates, rates, random.nextInt(10) == 0 ? 300L << 20 : 0)));
    }
  }

  @Benchmark
  public List<Planner.Group> plan() {
    Configuration defaults = new Configuration(false);
    CostModel model =
        new CostModel(
            new IoModel(Machine.withStartUp(5, 2.5)),
            Terms.UNFITTED,
            Terms.UNFITTED,
            Settings.shapes(defaults, new Capacity(false, 160, 8, 8192, 4096)));

    return new Planner(
            jobs,
            model,
            Settings.limits(defaults),
            (one, other) -> rules.get(one).allows(rules.get(other)))
        .plan(Strategy.AUTO);
  }
}
