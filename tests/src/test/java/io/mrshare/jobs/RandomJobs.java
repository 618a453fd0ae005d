package io.mrshare.jobs;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;

/**
 * Draws jobs from a seed. Arguments: seed, count, output, and the input files to choose from. It
 * submits all at once, except on the local runner, which is not safe for concurrent jobs.
 */
public final class RandomJobs {
  private static final List<Consumer<Job>> KINDS =
      List.of(
          Maps::plain,
          Maps::identity,
          Maps::mutatesInput,
          Maps::describesTask,
          Maps::stopsEarly,
          Reduces::combines,
          Reduces::configuredPartitioner,
          Reduces::secondarySort,
          Reduces::descending,
          Reduces::multipleOutputs,
          Shared::lists,
          Shared::listsFirst,
          Formats::keyValueText);
  private static final List<String> OLD_KINDS =
      List.of("plain", "combines", "identity", "runner", "groups", "outputs");

  private RandomJobs() {}

  public static void main(String[] args) throws Exception {
    Random random = new Random(Long.parseLong(args[0]));
    List<String> files = List.of(args).subList(3, args.length);
    Configuration site = new JobConf(RandomJobs.class);
    boolean inTurn = site.get(MRConfig.FRAMEWORK_NAME).equals(MRConfig.LOCAL_FRAMEWORK_NAME);
    List<Job> jobs = new ArrayList<>();
    for (int i = 0; i < Integer.parseInt(args[1]); i++) {
      jobs.add(draw(random, new JobConf(site), files, args[2] + "/" + i));
      if (!inTurn) {
        jobs.get(i).submit();
      }
    }
    for (Job job : jobs) {
      if (!job.waitForCompletion(true)) {
        System.exit(1);
      }
    }
  }

  /** Over a single file, the jobs are all such that one group can hold them. */
  private static Job draw(Random random, JobConf conf, List<String> files, String output)
      throws IOException {
    boolean varied = files.size() > 1;
    int first = random.nextInt(files.size());
    String input =
        String.join(",", files.subList(first, first + 1 + random.nextInt(files.size() - first)));
    conf.set("letters", "etaoinshr".substring(random.nextInt(9)));
    conf.setNumReduceTasks(1 + random.nextInt(varied ? 4 : 2));
    conf.setInt(MRJobConfig.IO_SORT_MB, 1);
    conf.setCompressMapOutput(random.nextInt(4) == 0);
    if (varied && random.nextInt(4) == 0) {
      conf.setLong(FileInputFormat.SPLIT_MAXSIZE, 9000);
    }
    if (random.nextInt(3) == 0) {
      return Job.getInstance(
          OldDriver.configure(
              conf, OLD_KINDS.get(random.nextInt(OLD_KINDS.size())), input, output));
    }
    Job job = Driver.wordCount(conf, input, output);
    KINDS.get(random.nextInt(KINDS.size() - (varied ? 0 : 1))).accept(job);
    return job;
  }
}
