package io.mrshare.coordinator.stragglers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.mrshare.coordinator.engine.WorkerSite;
import io.mrshare.coordinator.engine.WorkerSpec;
import io.mrshare.coordinator.workers.Helpers;
import io.mrshare.plan.ranges.Slice;
import io.mrshare.protocol.ranges.Assignment;
import io.mrshare.protocol.ranges.Offer;
import io.mrshare.protocol.ranges.Order;
import io.mrshare.protocol.ranges.Status;
import io.mrshare.protocol.workers.GroupWork;
import io.mrshare.report.Report;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.security.Credentials;
import org.junit.jupiter.api.Test;

/** The broker, with a clock and helpers that do as they are told. */
class DispatcherTest {
  private static final String TASK = "attempt_1_0001_m_000000_0";
  private static final String OTHER = "attempt_1_0001_m_000001_0";
  private static final String TWIN = "attempt_1_0001_m_000000_1";
  private static final WorkerSite.Room IDLE = new WorkerSite.Room(Double.POSITIVE_INFINITY, 0);

  private final Site site = new Site();
  private final MitigationLog log = new MitigationLog();
  private double now;
  private Dispatcher broker = open();

  private static final class Site implements Helpers {
    final Set<String> alive = new TreeSet<>();
    int slots = 2;

    @Override
    public double startSeconds() {
      return 4.5;
    }

    @Override
    public int freeSlots(Need need) {
      return slots - alive.size();
    }

    @Override
    public Helper start(Need need, String name) {
      alive.add(name);
      return new Helper() {
        @Override
        public boolean isAlive() {
          return alive.contains(name);
        }

        @Override
        public void stop(boolean busy) {
          alive.remove(name);
        }
      };
    }
  }

  @Test
  void theLongestTaskIsPlannedForIdleSlotsAndThoseThatWillBe() {
    site.slots = 0;
    assertThat(report(OTHER, 20)).isEqualTo(Order.GO_ON);
    assertThat(report(TASK, 100)).isEqualTo(Order.GO_ON);

    site.slots = 2;
    assertThat(report(OTHER, 20)).isEqualTo(Order.GO_ON);
    assertThat(report(TASK, 100))
        .isEqualTo(new Order(Order.Kind.SPLIT, List.of(5.0, 5.0, 25.0), 5));
    assertThat(report(TASK, 100)).as("one split at a time").isEqualTo(Order.GO_ON);
  }

  @Test
  void workThatComputesNeedsAnIdleCore() {
    broker.tick(new WorkerSite.Room(0.3, 0));

    assertThat(report(TASK, 100)).isEqualTo(Order.GO_ON);
  }

  @Test
  void workThatWaitsNeedsATenthOfOne() {
    broker.tick(new WorkerSite.Room(0.3, 0));

    assertThat(reportCores(0.01).slots()).hasSize(2);
  }

  @Test
  void aPauseIsNotTakenForWaiting() {
    site.slots = 8;
    broker.tick(new WorkerSite.Room(0, 0));
    assertThat(reportCores(1)).isEqualTo(Order.GO_ON);
    assertThat(reportCores(0.01)).isEqualTo(Order.GO_ON);

    broker.tick(new WorkerSite.Room(0.83, 0));
    assertThat(reportCores(0.23).slots()).hasSize(1);
  }

  @Test
  void workThatGoesOnWaitingIsTakenForIt() {
    site.slots = 8;
    broker.tick(new WorkerSite.Room(0, 0));
    reportCores(1);
    IntStream.range(0, 6).forEach(report -> reportCores(0.01));

    broker.tick(new WorkerSite.Room(0.83, 0));
    assertThat(reportCores(0.01).slots()).hasSize(8);
  }

  @Test
  void theOverheadIsMeasured() {
    String helper = helped();
    now += 15;
    Assignment range = broker.next(helper);
    broker.report(new Status(helper, TASK, range.claim(), 1, 1, "", 0, 2, 1));

    site.slots = 2;
    assertThat(report(OTHER, 21)).as("ω has gone from 5 to 11").isEqualTo(Order.GO_ON);
    assertThat(report(OTHER, 23).overheadSeconds()).isEqualTo(11);
    assertThat(log.toReport(true).mitigations().get(0).runs())
        .extracting(Report.Range::waitSeconds)
        .containsExactly(17.0);
  }

  @Test
  void aHelperStaysWarmForAWhile() {
    String helper = helped();
    JobID job = JobID.forName("job_1_0001");

    assertThat(broker.helpers(job)).isOne();
    broker.finish(TASK, broker.next(helper).claim(), "");
    assertThat(broker.next(helper)).isEqualTo(Assignment.WAIT);
    assertThat(broker.helpers(job)).as("an idle one does not count").isZero();

    now += 29;
    broker.tick(IDLE);
    assertThat(report(OTHER, 2).slots()).containsExactly(0.5);
    now += 2;
    broker.tick(IDLE);
    assertThat(site.alive).isEmpty();
  }

  @Test
  void aHelperYieldsToRealWork() {
    String helper = helped();
    int claim = broker.next(helper).claim();

    broker.tick(new WorkerSite.Room(0, 1));
    assertThat(broker.report(new Status(helper, TASK, claim, 50, 50, "", 0, 0, 1)))
        .isEqualTo(Order.YIELD);
    offer(claim, 60);
    broker.finish(TASK, claim, "");

    assertThat(broker.next(helper)).isEqualTo(Assignment.END);
    assertThat(site.alive).isEmpty();
    assertThat(List.of(broker.next(TASK), broker.next(TASK)))
        .extracting(Assignment::kind, Assignment::slices)
        .containsExactly(
            tuple(Assignment.Kind.TAKE_IN, List.of(new Slice(0, 50, 60))),
            tuple(Assignment.Kind.RUN, List.of(new Slice(0, 60, Slice.END))));
  }

  @Test
  void aSpeculativeAttemptGetsNoHelperAndNoneOfTheFirstOnesRanges() {
    broker.next(helped());
    site.slots = 5;
    assertThat(report(TWIN, 200)).isEqualTo(Order.GO_ON);
    assertThat(broker.next(TWIN)).isEqualTo(Assignment.END);
  }

  @Test
  void aTaskWhoseHelpersDoNotStartIsToldSo() {
    helped();
    for (int start = 0; start < 3; start++) {
      site.alive.clear();
      broker.tick(IDLE);
    }
    assertThat(report(TASK, 100)).isEqualTo(Order.ALONE);
  }

  @Test
  void theHelpersOfASilentOwnerAreStopped() {
    String helper = helped();
    int claim = broker.next(helper).claim();

    now += Dispatcher.LEASE_SECONDS + 1;
    broker.report(new Status(helper, TASK, claim, 1, 1, "", 0, 0, 1));
    broker.tick(IDLE);

    assertThat(site.alive).isEmpty();
    assertThat(broker.next(TASK)).isEqualTo(Assignment.END);
  }

  @Test
  void aStragglerThatCannotGiveIsReported() {
    broker.report(
        new Status(
            TASK, TASK, Status.OWN, 100, 0, "a#1: its mapper keeps state in field x", 0, 0, 1));

    assertThat(log.toReport(true).stragglers())
        .containsExactly(
            new Report.Straggler(TASK, 7, 0, 100, "a#1: its mapper keeps state in field x"));
  }

  @Property(seed = "4", tries = 300)
  void whateverDiesEveryPositionReachesTheOwnerOnce(@ForAll long seed) {
    Random random = new Random(seed);
    site.alive.clear();
    broker = open();
    offer(Status.OWN, 0, 300, 600);
    Map<String, Assignment> running = new TreeMap<>();
    Map<Integer, Slice> ran = new HashMap<>();
    long next = 0;
    for (int step = 0; next != Slice.END; step++) {
      assertThat(step).isLessThan(5000);
      report(TASK, 0);
      broker.tick(IDLE);
      // The dead are among them, and go on as if nothing had happened.
      List<String> workers =
          Stream.of(List.of(TASK), site.alive, running.keySet())
              .flatMap(Collection::stream)
              .toList();
      String worker = workers.get(random.nextInt(workers.size()));
      Assignment range = running.get(worker);
      Slice slice = range == null ? null : ran.get(range.claim());
      if (random.nextInt(6) == 0) {
        site.alive.remove(worker);
      } else if (range == null) {
        range = broker.next(worker);
        assertThat(worker.equals(TASK) && range.kind() == Assignment.Kind.END)
            .as("the owner is left with a gap")
            .isFalse();
        if (range.kind() == Assignment.Kind.TAKE_IN) {
          assertThat(ran.get(range.claim()).from()).isEqualTo(next);
          next = ran.get(range.claim()).to();
        } else if (!range.slices().isEmpty()) {
          assertThat(ran.put(range.claim(), range.slices().get(0)))
              .as("an earlier run with this claim")
              .isNull();
          running.put(worker, range);
        }
      } else if (random.nextInt(4) == 0 && Math.min(slice.to(), 900) - slice.from() > 40) {
        long cut = slice.from() + 1 + random.nextInt(39);
        ran.put(range.claim(), new Slice(0, slice.from(), cut));
        broker.offer(
            new Offer(
                TASK,
                range.claim(),
                new BytesWritable(),
                List.of(List.of(new Slice(0, cut, slice.to()))),
                List.of(),
                ""));
      } else if (running.remove(worker).kind() == Assignment.Kind.RUN) {
        assertThat(slice.from()).isEqualTo(next);
        next = slice.to();
      } else {
        broker.finish(TASK, range.claim(), random.nextInt(20) == 0 ? "it threw" : "");
      }
    }
  }

  private Dispatcher open() {
    Dispatcher opened = new Dispatcher(site, new Configuration(false), () -> now, log);
    Helpers.Need need =
        new Helpers.Need(
            WorkerSpec.of(new JobConf(false), TaskType.MAP, List.of(), true),
            new GroupWork(
                "group",
                new JobID("1", 1),
                Map.of(),
                new Credentials(),
                new BytesWritable(),
                List.of(),
                List.of(),
                ""));
    opened.watch(7, need, need);
    opened.tick(IDLE);
    return opened;
  }

  /** Returns the helper that has been started for the task's second half. */
  private String helped() {
    site.slots = 1;
    assertThat(report(TASK, 100).kind()).isEqualTo(Order.Kind.SPLIT);
    offer(Status.OWN, 50);
    report(TASK, 0);
    return site.alive.iterator().next();
  }

  private Order reportCores(double cores) {
    return broker.report(new Status(TASK, TASK, Status.OWN, 100, 100, "", 0, 0, cores));
  }

  private Order report(String attempt, double seconds) {
    return broker.report(new Status(attempt, attempt, Status.OWN, seconds, seconds, "", 0, 0, 1));
  }

  private void offer(int claim, long... cuts) {
    List<List<Slice>> ranges =
        IntStream.range(0, cuts.length)
            .mapToObj(
                i -> List.of(new Slice(0, cuts[i], i + 1 < cuts.length ? cuts[i + 1] : Slice.END)))
            .toList();
    broker.offer(new Offer(TASK, claim, new BytesWritable(), ranges, List.of("a#1"), ""));
  }
}
