package io.mrshare.coordinator.eligibility;

import io.mrshare.coordinator.engine.WorkerSpec;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;

/** What a job can get only from an application of its own, and so not from a worker on YARN. */
public final class WorkerRules {
  /** Settings that mean something only to an application. */
  private static final String OF_APPLICATION =
      "^mapreduce\\.(job\\.(tags|reservation\\.id|(am\\.)?node-label-expression|running\\.(map|reduce)\\.limit)"
          + "|(map|reduce)\\.(node-label-expression|resource\\.(?!memory|vcores).*))$";

  private WorkerRules() {}

  public static Optional<String> obstacle(JobConf job) {
    if (job.getNumReduceTasks() > 0
        && !launch(job, TaskType.MAP).equals(launch(job, TaskType.REDUCE))) {
      return Optional.of("its maps and reduces differ in JVM options or environment");
    } else if (launch(job, TaskType.MAP).contains("@taskid@")) {
      return Optional.of("its JVM options name each task");
    }
    return job.getValByRegex(OF_APPLICATION).entrySet().stream()
        .filter(setting -> !setting.getValue().isBlank() && !setting.getValue().strip().equals("0"))
        .map(setting -> "it sets " + setting.getKey())
        .min(Comparator.naturalOrder());
  }

  /** Workers are containers of MRShare's own application, and count against its queue. */
  public static Optional<String> otherQueue(JobConf job, Configuration site) {
    return queue(job).equals(queue(site))
        ? Optional.empty()
        : Optional.of("its queue is not MRShare's");
  }

  private static String queue(Configuration conf) {
    return conf.getTrimmed(MRJobConfig.QUEUE_NAME, JobConf.DEFAULT_QUEUE_NAME)
        .replaceFirst("^root\\.", "");
  }

  private static String launch(JobConf job, TaskType type) {
    return WorkerSpec.of(job, type, List.of(), false).launch();
  }
}
