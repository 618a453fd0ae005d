package io.mrshare.assess;

import io.mrshare.coordinator.eligibility.Compatibility;
import io.mrshare.coordinator.eligibility.SoloRules;
import io.mrshare.coordinator.eligibility.WorkerRules;
import io.mrshare.coordinator.engine.YarnShape;
import io.mrshare.plan.cost.Estimate;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Rates;
import io.mrshare.plan.grouping.Sketch;
import io.mrshare.protocol.job.Digests;
import io.mrshare.protocol.job.Resource;
import io.mrshare.protocol.job.Submission;
import io.mrshare.report.Words;
import io.mrshare.store.history.Figures;
import io.mrshare.store.history.History;
import io.mrshare.store.history.JobEntry;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.StreamSupport;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.Counter;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.FileSystemCounter;
import org.apache.hadoop.mapreduce.JobCounter;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.jobhistory.JobFinishedEvent;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormatCounter;

/**
 * A job that succeeded, with all that the planner asks about it. Times are in milliseconds since
 * 1970.
 *
 * @param refusal why it must run as it is
 * @param workerObstacle why it needs an application
 * @param cpuSeconds of its tasks
 */
record PastJob(
    String id,
    String name,
    long submitted,
    long finished,
    List<String> inputs,
    int maps,
    int reducers,
    long inputBytes,
    long heapBytes,
    double cpuSeconds,
    Estimate estimate,
    Compatibility compatibility,
    Optional<String> refusal,
    Optional<String> workerObstacle,
    Set<String> hosts) {
  /** Nothing for a job that did not succeed. Throws, naming the file, if one is damaged. */
  static Optional<PastJob> read(FileSystem fs, HistoryFiles files) throws IOException {
    Path file = files.path(files.events());
    try {
      JobEvents events = JobEvents.read(fs, file);
      if (events.finished().isEmpty()) {
        return Optional.empty();
      } else if (files.conf().isEmpty()) {
        throw new IOException("it has no conf.xml beside it");
      }
      file = files.path(files.conf());
      JobConf conf = new JobConf(false);
      try (InputStream in = fs.open(file)) {
        // Restricted, so that the file can name no other.
        conf.addResource(in, file.toString(), true);
        if (conf.size() == 0) {
          throw new IOException("it holds no settings");
        }
      }
      return Optional.of(of(events, events.finished().get(), conf));
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      // A damaged length asks for an array of any size.
      throw new IOException(file + ": " + Words.cause(e), e);
    }
  }

  /** Its maps are spread evenly over its inputs. */
  JobProfile profile(int position) {
    Map<String, Long> splits = new HashMap<>();
    int count = Math.max(1, maps);
    List<String> paths =
        inputs.isEmpty()
            ? List.of(id)
            : count < inputs.size() ? List.of(Digests.shortOf(inputs.toString())) : inputs;
    for (int map = 0; map < count; map++) {
      splits.put(
          paths.get(map % paths.size()) + " " + map / paths.size(),
          Math.max(1, inputBytes / count));
    }
    return new JobProfile(
        position,
        splits,
        reducers,
        refusal.isPresent()
            ? JobProfile.Placement.AS_IT_IS
            : workerObstacle.isPresent()
                ? JobProfile.Placement.CONTAINERS
                : JobProfile.Placement.ANYWHERE,
        heapBytes,
        estimate);
  }

  private static PastJob of(JobEvents events, JobFinishedEvent end, JobConf conf) {
    int maps = end.getSucceededMaps();
    Submission job = PastSubmission.of(end.getJobid(), conf, maps);
    Counters ofMaps = end.getMapCounters();
    long bytes = Math.max(1, inputBytes(ofMaps));
    double mapSeconds = seconds(ofMaps, end.getTotalCounters(), JobCounter.MILLIS_MAPS);
    double reduceSeconds =
        seconds(end.getReduceCounters(), end.getTotalCounters(), JobCounter.MILLIS_REDUCES);
    // A group reads once. No counter tells that from mapping, so the planner's default stands in.
    double readSeconds =
        Math.min(mapSeconds / 2, bytes * Figures.assumed(false, false).rates().readSeconds());
    double pairs =
        job.reducers() == 0 ? 0 : ofMaps.findCounter(TaskCounter.MAP_OUTPUT_RECORDS).getValue();
    Figures figures =
        new Figures(
            (double) ofMaps.findCounter(TaskCounter.MAP_OUTPUT_BYTES).getValue() / bytes,
            pairs / bytes,
            pairs == 0
                ? 1
                : end.getReduceCounters().findCounter(TaskCounter.REDUCE_INPUT_RECORDS).getValue()
                    / pairs,
            new Rates(
                (double) ofMaps.findCounter(TaskCounter.MAP_OUTPUT_MATERIALIZED_BYTES).getValue()
                    / bytes,
                readSeconds / bytes,
                (mapSeconds - readSeconds) / bytes,
                0,
                reduceSeconds / bytes),
            0,
            List.of(),
            List.of(),
            Sketch.NONE);
    History history = new History();
    history.add(
        new JobEntry(
            job.name(),
            job.name(),
            JobEntry.Kind.AS_IT_IS,
            System.currentTimeMillis(),
            bytes,
            figures));
    return new PastJob(
        job.name(),
        events.submitted().getJobName(),
        events.submitted().getSubmitTime(),
        Math.max(events.submitted().getSubmitTime(), end.getFinishTime()),
        PastSubmission.inputs(conf),
        maps,
        job.reducers(),
        bytes,
        YarnShape.mapHeapBytes(conf),
        mapSeconds + reduceSeconds,
        history.about(job.name(), bytes, figures).estimate(),
        new Compatibility(job),
        SoloRules.refusal(job),
        WorkerRules.obstacle(conf, job.cache().stream().map(Resource::link).toList()),
        events.hosts());
  }

  /** Hadoop counts the bytes of plain file splits only. */
  private static long inputBytes(Counters maps) {
    long bytes = maps.findCounter(FileInputFormatCounter.BYTES_READ).getValue();
    return bytes > 0
        ? bytes
        : StreamSupport.stream(
                maps.getGroup(FileSystemCounter.class.getName()).spliterator(), false)
            .filter(counter -> counter.getName().matches("(?!FILE_).*_BYTES_READ"))
            .mapToLong(Counter::getValue)
            .sum();
  }

  /**
   * Hadoop's counter leaves out the JVM's start, as rates do. Where nodes count no CPU time, the
   * tasks' duration stands in.
   */
  private static double seconds(Counters tasks, Counters job, JobCounter duration) {
    long cpu = tasks.findCounter(TaskCounter.CPU_MILLISECONDS).getValue();
    return (cpu > 0 ? cpu : job.findCounter(duration).getValue()) / 1000.0;
  }
}
