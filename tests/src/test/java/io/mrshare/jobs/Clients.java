package io.mrshare.jobs;

import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobClient;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.TIPStatus;
import org.apache.hadoop.mapreduce.Cluster;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.JobPriority;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.TaskReport;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;

/** Drivers that do more with their jobs than wait. Arguments: kind, input, output. */
public final class Clients {
  private Clients() {}

  public static void main(String[] args) throws Exception {
    Job job = Driver.wordCount(new Configuration(), args[1], args[2]);
    switch (args[0]) {
      case "chain" -> chain(job, args[1], args[2]);
      case "inspect" -> inspect(job);
      case "kill" -> kill(job);
      case "flood" -> flood(args[1], args[2], Integer.parseInt(args[3]), any -> {});
      case "flood-with-statics" ->
          flood(args[1], args[2], Integer.parseInt(args[3]), Maps::keepsStatics);
      case "background" -> job.submit();
      case "ignore" -> {
        Faults.job(job);
        job.waitForCompletion(false);
      }
      case "dawdle" -> {
        while (!Files.exists(Paths.get(args[3]))) {
          Thread.sleep(50);
        }
        job.waitForCompletion(true);
      }
      default -> System.exit(Integer.parseInt(args[0]));
    }
  }

  /** The second job is set up from a counter of the first. */
  private static void chain(Job first, String input, String output) throws Exception {
    FileOutputFormat.setOutputPath(first, new Path(output, "first"));
    first.waitForCompletion(true);
    long longWords = first.getCounters().findCounter("words", "long").getValue();
    System.out.println("long words: " + longWords);
    Job second = Driver.wordCount(new Configuration(), input, output + "/second");
    second.setNumReduceTasks(1 + (int) (longWords % 3));
    System.exit(second.waitForCompletion(true) ? 0 : 1);
  }

  /** Submits them all, and then waits. */
  private static void flood(String input, String output, int count, Consumer<Job> change)
      throws Exception {
    List<Job> jobs = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      jobs.add(Driver.wordCount(new Configuration(), input, output + "/" + i));
      change.accept(jobs.get(i));
      jobs.get(i).submit();
    }
    for (Job job : jobs) {
      System.out.println(
          job.waitForCompletion(false)
              + " "
              + job.getCounters().findCounter("words", "long").getValue());
    }
  }

  private static void inspect(Job job) throws Exception {
    job.setNumReduceTasks(3);
    job.submit();
    job.setPriority(JobPriority.HIGH);
    job.waitForCompletion(true);
    JobStatus status = job.getStatus();
    System.out.println(
        "status "
            + List.of(
                status.getState(),
                job.mapProgress(),
                job.reduceProgress(),
                status.getPriority(),
                status.getQueue(),
                status.getJobName(),
                status.getFinishTime() >= status.getStartTime()));
    for (TaskType type : List.of(TaskType.MAP, TaskType.REDUCE)) {
      TaskReport[] reports = job.getTaskReports(type);
      TaskCounter records =
          type == TaskType.MAP ? TaskCounter.MAP_INPUT_RECORDS : TaskCounter.REDUCE_OUTPUT_RECORDS;
      System.out.println(
          type
              + " "
              + reports.length
              + " "
              + List.of(
                  Arrays.stream(reports)
                      .allMatch(
                          report ->
                              report.getCurrentStatus() == TIPStatus.COMPLETE
                                  && report
                                      .getSuccessfulTaskAttemptId()
                                      .getJobID()
                                      .equals(job.getJobID())),
                  Arrays.stream(reports)
                          .mapToLong(
                              report -> report.getTaskCounters().findCounter(records).getValue())
                          .sum()
                      == job.getCounters().findCounter(records).getValue()));
    }
    System.out.println("events " + job.getTaskCompletionEvents(0, 100).length);
    Cluster cluster = job.getCluster();
    System.out.println(
        "listed "
            + Arrays.stream(cluster.getAllJobStatuses())
                .anyMatch(other -> other.getJobID().equals(job.getJobID())));
    JobClient old = new JobClient(new JobConf(job.getConfiguration()));
    System.out.println(
        "older API "
            + old.getReduceTaskReports(org.apache.hadoop.mapred.JobID.downgrade(job.getJobID()))
                .length);
    System.out.println("unknown " + cluster.getJob(new JobID("1", 1)));
    System.out.println("trackers " + cluster.getClusterStatus().getTaskTrackerCount());
  }

  /** Kills its job once that hangs in a task. */
  private static void kill(Job job) throws Exception {
    Faults.job(job);
    job.submit();
    while (!job.isComplete()
        && !Files.exists(Paths.get(job.getConfiguration().get("fault.once")))) {
      Thread.sleep(50);
    }
    System.out.println("before " + job.getJobState());
    job.killJob();
    System.out.println("after " + job.getJobState());
  }
}
