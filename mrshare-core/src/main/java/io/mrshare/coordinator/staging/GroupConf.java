package io.mrshare.coordinator.staging;

import io.mrshare.coordinator.eligibility.OwnSettings;
import io.mrshare.coordinator.engine.ContainerMemory;
import io.mrshare.coordinator.engine.YarnShape;
import io.mrshare.hadoop.InProcessJob;
import io.mrshare.plan.cost.CostModel;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.TaskClasses;
import io.mrshare.protocol.job.Split;
import io.mrshare.protocol.job.Stage;
import io.mrshare.protocol.job.Submission;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.CommonConfigurationKeysPublic;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.compress.DefaultCodec;
import org.apache.hadoop.io.serializer.WritableSerialization;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;

/** The configuration of a group's MapReduce job. */
final class GroupConf {
  private static final List<String> MEMBER_ONLY =
      List.of(
          MRJobConfig.COMBINE_CLASS_ATTR,
          "mapred.combiner.class",
          MRJobConfig.PARTITIONER_CLASS_ATTR,
          MRJobConfig.GROUP_COMPARATOR_CLASS,
          MRJobConfig.COMBINER_GROUP_COMPARATOR_CLASS,
          MRJobConfig.OUTPUT_KEY_CLASS,
          MRJobConfig.OUTPUT_VALUE_CLASS,
          FileOutputFormat.OUTDIR,
          FileInputFormat.INPUT_DIR,
          MRJobConfig.JAR,
          MRJobConfig.JOBJAR_VISIBILITY,
          "mapred.mapper.class",
          "mapred.reducer.class");

  private GroupConf() {}

  /**
   * Starts from the first member's, which has the site's settings and those that all must share.
   */
  static JobConf of(List<Submission> members, GroupSpec spec, int maps) {
    JobConf conf = OwnSettings.ofGroup(members.stream().map(Submission::conf).toList());
    MEMBER_ONLY.forEach(conf::unset);
    conf.getValByRegex("^mapreduce\\.job\\.(cache\\.(?!limit)|classpath\\.).*")
        .keySet()
        .forEach(conf::unset);
    Stage.removeFrom(conf);
    conf.setBoolean(MRJobConfig.SETUP_CLEANUP_NEEDED, true);
    conf.setJobName(
        "mrshare: "
            + org.apache.commons.lang3.StringUtils.abbreviate(
                members.stream().map(Submission::name).collect(Collectors.joining(" ")), 100));
    conf.setNumMapTasks(maps);
    conf.setNumReduceTasks(spec.reduceTasks());
    setClasses(conf);
    setResources(conf, members, spec.threads());
    setApplication(conf, members.stream().map(Submission::conf).toList());
    conf.setMapSpeculativeExecution(
        members.stream().allMatch(member -> member.conf().getMapSpeculativeExecution()));
    conf.setReduceSpeculativeExecution(
        members.stream().allMatch(member -> member.conf().getReduceSpeculativeExecution()));
    conf.setMaxMapAttempts(
        members.stream().mapToInt(member -> member.conf().getMaxMapAttempts()).max().orElseThrow());
    conf.setMaxReduceAttempts(
        members.stream()
            .mapToInt(member -> member.conf().getMaxReduceAttempts())
            .max()
            .orElseThrow());
    // Each member's own timeout is applied inside the task, and the coordinator reruns a lost
    // group.
    conf.setLong(MRJobConfig.TASK_TIMEOUT, MRJobConfig.DEFAULT_TASK_TIMEOUT_MILLIS);
    conf.setInt(MRJobConfig.MR_AM_MAX_ATTEMPTS, 1);
    conf.setLong(MRJobConfig.TASK_PROGRESS_REPORT_INTERVAL, 1000);

    conf.setInt(InProcessJob.MAP_SLOTS, 1);
    conf.setInt(InProcessJob.REDUCE_SLOTS, 1);
    if (spec.oneJvm()) {
      setLocalThreads(conf, spec);
    }
    setCompression(conf, members);
    return conf;
  }

  /** The same for a sample, which is one map task that is tried once and writes nothing. */
  static JobConf ofSample(List<Submission> members, GroupSpec spec) {
    JobConf conf = of(members, spec, 1);
    conf.setJobName(conf.getJobName().replaceFirst(":", " sample:"));
    conf.set(MRJobConfig.MAP_CLASS_ATTR, TaskClasses.SAMPLE_MAPPER);
    conf.set(
        MRJobConfig.OUTPUT_FORMAT_CLASS_ATTR,
        org.apache.hadoop.mapreduce.lib.output.NullOutputFormat.class.getName());
    conf.setMaxMapAttempts(1);
    conf.setMapSpeculativeExecution(false);
    return conf;
  }

  /** The heap that would give each further member the sort buffer that it can fill in one task. */
  static int moreHeapMb(List<Submission> members) {
    LongSummaryStatistics buffers =
        members.stream()
            .filter(member -> member.reducers() > 0)
            .mapToLong(
                member ->
                    Math.min(
                        member
                            .conf()
                            .getInt(MRJobConfig.IO_SORT_MB, MRJobConfig.DEFAULT_IO_SORT_MB),
                        (2 * member.splits().stream().mapToLong(Split::length).max().orElse(0))
                            >> 20))
            .summaryStatistics();
    return buffers.getCount() == 0
        ? 0
        : (int) ((buffers.getSum() - buffers.getMax()) / CostModel.SORT_SHARE);
  }

  /**
   * On the local runner a member's tasks share its static fields, so they must not overlap. Maps go
   * one by one, with the members side by side in each. Reduces overlap if no member has two.
   */
  private static void setLocalThreads(JobConf conf, GroupSpec spec) {
    int reduces =
        spec.members().stream().allMatch(member -> member.reducers() <= 1)
            ? Math.max(1, Math.min(spec.threads(), spec.reduceTasks()))
            : 1;

    conf.setInt(InProcessJob.REDUCE_SLOTS, reduces);
    conf.setFloat(
        MRJobConfig.SHUFFLE_INPUT_BUFFER_PERCENT,
        conf.getFloat(
                MRJobConfig.SHUFFLE_INPUT_BUFFER_PERCENT,
                MRJobConfig.DEFAULT_SHUFFLE_INPUT_BUFFER_PERCENT)
            / reduces);
  }

  private static void setClasses(JobConf conf) {
    conf.setUseNewMapper(true);
    conf.setUseNewReducer(true);
    Map.of(
            MRJobConfig.INPUT_FORMAT_CLASS_ATTR,
            TaskClasses.INPUT_FORMAT,
            MRJobConfig.MAP_CLASS_ATTR,
            TaskClasses.MAPPER,
            MRJobConfig.MAP_OUTPUT_COLLECTOR_CLASS_ATTR,
            TaskClasses.COLLECTOR,
            MRJobConfig.MAP_OUTPUT_KEY_CLASS,
            BytesWritable.class.getName(),
            MRJobConfig.MAP_OUTPUT_VALUE_CLASS,
            BytesWritable.class.getName(),
            MRJobConfig.KEY_COMPARATOR,
            TaskClasses.COMPARATOR,
            MRConfig.SHUFFLE_CONSUMER_PLUGIN,
            TaskClasses.SHUFFLE,
            MRJobConfig.REDUCE_CLASS_ATTR,
            TaskClasses.REDUCER,
            MRJobConfig.OUTPUT_FORMAT_CLASS_ATTR,
            TaskClasses.OUTPUT_FORMAT,
            CommonConfigurationKeysPublic.IO_SERIALIZATIONS_KEY,
            WritableSerialization.class.getName())
        .forEach(conf::set);
  }

  /** A container as large as the largest that any member asks for. */
  private static void setResources(JobConf conf, List<Submission> members, int threads) {
    for (String key : List.of(MRJobConfig.MAP_CPU_VCORES, MRJobConfig.REDUCE_CPU_VCORES)) {
      conf.setInt(
          key,
          members.stream().mapToInt(member -> member.conf().getInt(key, 1)).max().orElseThrow());
    }
    conf.setInt(
        MRJobConfig.MAP_CPU_VCORES, Math.max(threads, conf.getInt(MRJobConfig.MAP_CPU_VCORES, 1)));
    for (ContainerMemory kind : List.of(ContainerMemory.MAP, ContainerMemory.REDUCE)) {
      kind.set(
          conf,
          members.stream().mapToInt(member -> kind.megabytes(member.conf())).max().orElseThrow());
    }
    YarnShape.holdHeaps(conf, members.stream().map(Submission::conf).toList());
  }

  /** The highest priority and the largest ApplicationMaster of any member. */
  private static void setApplication(JobConf conf, List<JobConf> members) {
    Optional.ofNullable(
            Collections.max(
                    members, Comparator.comparingInt(job -> OwnSettings.priority(job).orElse(0)))
                .get(MRJobConfig.PRIORITY))
        .ifPresent(priority -> conf.set(MRJobConfig.PRIORITY, priority));
    ContainerMemory.MASTER.set(
        conf, members.stream().mapToInt(ContainerMemory.MASTER::megabytes).max().orElseThrow());
    conf.set(
        MRJobConfig.MR_AM_COMMAND_OPTS,
        members.stream()
            .map(
                job ->
                    job.get(MRJobConfig.MR_AM_COMMAND_OPTS, MRJobConfig.DEFAULT_MR_AM_COMMAND_OPTS))
            .max(Comparator.comparingInt(JobConf::parseMaximumHeapSizeMB))
            .orElseThrow());
    // A member that tolerates failed tasks is taken out when one fails, and then runs as it is.
    conf.setMaxMapTaskFailuresPercent(0);
    conf.setMaxReduceTaskFailuresPercent(0);
  }

  /** No output shows how the shuffle was compressed, so one member that wants it is enough. */
  private static void setCompression(JobConf conf, List<Submission> members) {
    Optional<String> codec =
        members.stream()
            .map(Submission::conf)
            .filter(JobConf::getCompressMapOutput)
            .map(member -> member.getTrimmed(MRJobConfig.MAP_OUTPUT_COMPRESS_CODEC, ""))
            .findFirst();
    conf.setCompressMapOutput(codec.isPresent());
    conf.set(
        MRJobConfig.MAP_OUTPUT_COMPRESS_CODEC,
        codec
            .filter(name -> name.startsWith("org.apache.hadoop.io.compress."))
            .orElse(DefaultCodec.class.getName()));
  }
}
