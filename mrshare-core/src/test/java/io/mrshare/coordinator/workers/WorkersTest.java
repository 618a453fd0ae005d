package io.mrshare.coordinator.workers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import io.mrshare.coordinator.engine.WorkerSite;
import io.mrshare.coordinator.engine.WorkerSpec;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.protocol.workers.WorkOrder;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.TaskType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The pool's state, with JVMs that do as they are told. */
class WorkersTest {
  private static final WorkerSpec PLAIN = spec("", "");

  private final WorkerSite site = mock(WorkerSite.class);
  private final Workers pool =
      new Workers(
          site,
          new Configuration(false),
          (spec, name) -> {
            WorkerSite.Jvm jvm = mock(WorkerSite.Jvm.class);
            when(jvm.isAlive()).thenReturn(true);
            when(jvm.isPlaced()).thenReturn(true);
            when(jvm.ending()).thenReturn("exited with status 1");
            return jvm;
          });

  @Test
  void aRequestWaitsForAWorkerThatIsCleaningUp() {
    Worker worker = run(PLAIN);
    Request next = ask(PLAIN);
    assertThat(next.worker).isNull();
    pool.hearReady(worker, 1);

    assertThat(next.worker).isEqualTo(worker);
    assertThat(pool.all()).hasSize(1);
  }

  @Test
  void aCallThatIsRepeatedDoesNotFreeAWorker() {
    Request request = ask(PLAIN);
    Worker worker = pool.all().get(0);
    pool.hearReady(worker, 0);
    worker.give(new WorkOrder.End());
    pool.hearReady(worker, 0);

    assertThat(worker.request).isEqualTo(request);
    assertThat(worker.order).isNotNull();
  }

  @ParameterizedTest
  @CsvSource({
    "mapreduce.map.java.opts, -Duser.timezone=UTC, false",
    "mapreduce.map.env, TZ=UTC, false",
    "mapreduce.admin.user.env.TZ, UTC, false",
    "mapreduce.map.memory.mb, 4096, false",
    "zlib.compress.level, BEST_SPEED, false",
    "mapreduce.map.java.opts, -Xmx200m --add-opens=java.base/java.net=ALL-UNNAMED, true",
    "mapreduce.job.name, other, true"
  })
  void aWorkerServesOnlyJobsThatWouldHaveHadSuchAJvm(String key, String value, boolean reused) {
    when(site.free(any())).thenReturn(1);
    Worker worker = run(PLAIN);
    pool.hearReady(worker, 1);

    assertThat(worker.equals(ask(spec(key, value)).worker)).isEqualTo(reused);
    assertThat(worker.leaving).isFalse();
  }

  @Test
  void anIdleWorkerMakesWayForOneOfAnotherKind() {
    Worker worker = run(PLAIN);
    pool.hearReady(worker, 1);
    ask(spec("mapreduce.map.env", "TZ=UTC"));

    assertThat(worker.order).isEqualTo(new WorkOrder.End());
  }

  @Test
  void aPreemptedWorkerFinishesItsGroupAndLeaves() {
    Request request = ask(PLAIN);
    Worker worker = pool.all().get(0);
    pool.hearReady(worker, 0);
    worker.give(new WorkOrder.End());
    when(worker.jvm.isPreempted()).thenReturn(true);
    pool.sweep(false);
    assertThat(worker.leaving || request.hasEnded()).isFalse();

    request.end(progress -> JobProgress.SUCCEEDED);
    pool.hearReady(worker, 1);
    assertThat(worker.leaving).isTrue();
  }

  @Test
  void whileOthersWaitOnlyTheLastUsedWorkerStays() {
    List<Request> both = List.of(ask(PLAIN), ask(PLAIN));
    for (Worker worker : pool.all()) {
      pool.hearReady(worker, 0);
      worker.give(new WorkOrder.End());
    }
    both.forEach(request -> request.end(progress -> JobProgress.SUCCEEDED));
    pool.all().forEach(worker -> pool.hearReady(worker, 1));
    pool.all().forEach(worker -> worker.idleSince -= TimeUnit.SECONDS.toNanos(10));
    pool.sweep(false);
    assertThat(pool.all()).extracting(worker -> worker.leaving).containsExactly(false, false);

    pool.sweep(true);
    assertThat(pool.all()).extracting(worker -> worker.leaving).containsExactly(true, false);
  }

  @Test
  void aWorkerThatCannotStartFailsItsRequest() {
    Request request = ask(PLAIN);
    when(pool.all().get(0).jvm.isAlive()).thenReturn(false);
    pool.sweep(false);

    assertThat(request.report.status().progress().message())
        .isEqualTo("Its worker did not start: the JVM exited with status 1");
    assertThat(pool.all()).isEmpty();
  }

  /** Returns the worker, which has not yet said that it is clean. */
  private Worker run(WorkerSpec spec) {
    Request request = ask(spec);
    Worker worker = pool.all().get(0);
    pool.hearReady(worker, 0);
    worker.give(new WorkOrder.End());
    request.end(progress -> JobProgress.SUCCEEDED);
    return worker;
  }

  private Request ask(WorkerSpec spec) {
    Request request = new Request(spec, null);
    pool.add(request);
    return request;
  }

  private static WorkerSpec spec(String key, String value) {
    JobConf conf = new JobConf(false);
    conf.set(key.isEmpty() ? "none" : key, value);
    return WorkerSpec.of(conf, TaskType.MAP, List.of(), false);
  }
}
