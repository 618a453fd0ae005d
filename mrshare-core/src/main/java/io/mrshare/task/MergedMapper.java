package io.mrshare.task;

import io.mrshare.collect.MemberCollector;
import io.mrshare.collect.SortMemory;
import io.mrshare.group.GroupSpec;
import io.mrshare.group.MemberSpec;
import io.mrshare.group.MergedSplit;
import io.mrshare.internals.MapOutputFiles;
import io.mrshare.internals.SpillFile;
import io.mrshare.plan.CostModel;
import io.mrshare.plan.Shapes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.Counter;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormatCounter;
import org.apache.hadoop.util.Progressable;

/** The map task of a group: one scan of the split, and every member's mapper on it. */
public final class MergedMapper extends Mapper<Object, Object, Object, Object> {
  /** Each member's map function is compiled apart. This keeps the collector out of every copy. */
  public static final String JVM_OPTIONS =
      "-XX:CompileCommand=quiet -XX:CompileCommand=dontinline,"
          + MemberCollector.class.getName()
          + "::collect";

  @Override
  public void run(Context context) throws IOException, InterruptedException {
    Attempt attempt = Attempt.of(context.getConfiguration());
    MergedSplit split = (MergedSplit) context.getInputSplit();
    Worker worker = attempt.worker(context, () -> MergedInputFormat.report(context));
    MapPass pass = MapPass.ofTask(worker, split);

    SortMemory memory = sortMemory(pass.confs(), attempt.group.spec.keptHeapBytes());
    Owner owner = new Owner(worker, attempt.cover, pass, attempt::failed);
    // Records are counted only where they may be given away.
    attempt.progress =
        attempt.group.spec.brokerage().isPresent() ? owner::progress : pass::progress;
    List<OwnLeg> maps = owner.run(task -> TaskOutput.ofMap(task, attempt.mapFiles, memory, null));
    attempt.bytesRead = owner.bytesRead();
    for (OwnLeg map : maps) {
      Counter read = map.task.reporter.getCounter(FileInputFormatCounter.BYTES_READ);
      if (map.wasCut() && read.getValue() > 0) {
        read.setValue(Math.max(read.getValue(), split.getLength()));
      }
      attempt.finished(map.task);
    }
    if (attempt.mapFiles != null) {
      attempt.shuffledBytes = writeOutput(attempt, attempt.mapFiles, maps, context);
      context
          .getCounter(TaskCounter.MAP_OUTPUT_MATERIALIZED_BYTES)
          .increment(attempt.shuffledBytes);
    }
  }

  private static SortMemory sortMemory(Collection<JobConf> confs, long keptBytes) {
    LongSummaryStatistics wanted =
        confs.stream()
            .filter(conf -> conf.getNumReduceTasks() > 0)
            .mapToLong(
                conf ->
                    (long) conf.getInt(MRJobConfig.IO_SORT_MB, MRJobConfig.DEFAULT_IO_SORT_MB)
                        << 20)
            .summaryStatistics();
    long affordable =
        Math.max(
            wanted.getMax(),
            (long)
                ((Runtime.getRuntime().maxMemory() - keptBytes * Shapes.HEAP_PER_KEPT_BYTE)
                    * CostModel.SORT_SHARE));
    return new SortMemory(Math.min(wanted.getSum(), affordable), (int) wanted.getCount());
  }

  /** Lays the members' sorted partitions end to end, in the order of their tags: no merge pass. */
  private static long writeOutput(
      Attempt attempt, MapOutputFiles files, List<OwnLeg> maps, Progressable progress)
      throws IOException, InterruptedException {
    GroupSpec spec = attempt.group.spec;
    boolean inPlace = attempt.reducesInPlace();
    IntUnaryOperator segmentOfTag = tag -> inPlace ? tag : spec.reduceTaskOfTag().get(tag);
    List<List<SpillFile.Content>> pieces =
        Stream.<List<SpillFile.Content>>generate(ArrayList::new)
            .limit(inPlace ? spec.reduceTaskOfTag().size() : spec.reduceTasks())
            .toList();
    List<SpillFile> memberFiles = new ArrayList<>();
    for (OwnLeg map : maps) {
      map.sorted()
          .ifPresent(
              output -> {
                MemberSpec member = map.task.member;
                memberFiles.add(output.file());
                attempt.shuffledRecords += output.pairs();
                IntStream.range(0, member.reducers())
                    .forEach(
                        partition ->
                            pieces
                                .get(segmentOfTag.applyAsInt(member.firstTag() + partition))
                                .add(segment -> output.file().copySegment(partition, segment)));
              });
    }
    long length =
        files.writeOutput(
            memberFiles.stream().mapToLong(SpillFile::length).sum(),
            pieces.stream()
                .<SpillFile.Content>map(
                    ofTask ->
                        segment -> {
                          for (SpillFile.Content piece : ofTask) {
                            piece.writeTo(segment);
                            progress.progress();
                          }
                        })
                .toList());
    for (SpillFile file : memberFiles) {
      file.delete();
    }
    return length;
  }
}
