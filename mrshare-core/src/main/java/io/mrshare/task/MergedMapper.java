package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.collect.MemberCollector;
import io.mrshare.collect.SortMemory;
import io.mrshare.group.GroupSpec;
import io.mrshare.group.MemberSpec;
import io.mrshare.group.MergedSplit;
import io.mrshare.internals.MapOutputFiles;
import io.mrshare.internals.SpillFile;
import io.mrshare.job.Split;
import io.mrshare.plan.CostModel;
import io.mrshare.plan.Shapes;
import io.mrshare.scan.Pace;
import io.mrshare.scan.ReaderConf;
import io.mrshare.scan.Scan;
import io.mrshare.scan.SharedLines;
import io.mrshare.scan.SharedPages;
import io.mrshare.scan.StageAdapter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.TaskCounter;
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
    Group group = attempt.group;
    MergedSplit split = (MergedSplit) context.getInputSplit();
    Predicate<MemberSpec> present = group.present();
    Map<MergedSplit.Part, JobConf> confs = new LinkedHashMap<>();
    for (MergedSplit.Part part : split.parts()) {
      MemberSpec member = group.spec.members().get(part.member());
      if (present.test(member)) {
        JobConf conf = group.conf(member, attempt.conf);
        confs.put(part, split.lines().isPresent() ? conf : new ReaderConf(conf));
      }
    }
    List<MemberMap> maps = new ArrayList<>();
    if (!confs.isEmpty()) {
      try (Scan scan = openScan(split, confs.values().iterator().next())) {
        attempt.scan = scan;
        Runnable heartbeat = () -> MergedInputFormat.report(context);
        Optional<StageAdapter> adapter = group.adapter();
        if (adapter.isPresent()) {
          maps = mapStages(attempt, adapter.get(), (SharedPages) scan, confs, heartbeat);
        } else {
          maps =
              map(
                  attempt,
                  confs,
                  heartbeat,
                  (task, seat) ->
                      scan instanceof SharedLines lines
                          ? new LineInput(lines, seat, task.reporter)
                          : new PageInput(
                              (SharedPages) scan, seat, (ReaderConf) task.conf, task.reporter));
          attempt.bytesRead = scan.bytesRead();
        }
      }
    }
    maps.forEach(map -> attempt.finished(map.task()));
    if (attempt.mapFiles != null) {
      attempt.shuffledBytes = writeOutput(attempt, attempt.mapFiles, maps, context);
      context
          .getCounter(TaskCounter.MAP_OUTPUT_MATERIALIZED_BYTES)
          .increment(attempt.shuffledBytes);
    }
  }

  private static Scan openScan(MergedSplit split, JobConf memberConf) {
    return split
        .lines()
        .<Scan>map(range -> new SharedLines(new JobConf(memberConf), fileSplit(range)))
        .orElseGet(() -> new SharedPages(split.getLength()));
  }

  static org.apache.hadoop.mapred.FileSplit fileSplit(Split.FileRange range) {
    return new org.apache.hadoop.mapred.FileSplit(
        new Path(range.path()), range.start(), range.length(), new String[0]);
  }

  /** What can be decoded together depends on all members' plans, so they are loaded first. */
  private static List<MemberMap> mapStages(
      Attempt attempt,
      StageAdapter adapter,
      SharedPages pages,
      Map<MergedSplit.Part, JobConf> confs,
      Runnable heartbeat)
      throws IOException, InterruptedException {
    Group group = attempt.group;
    try (StageAdapter.SharedInput input = adapter.share(pages, confs.size(), group.threads())) {
      Map<Integer, StageAdapter.Subscription> subscriptions = new ConcurrentHashMap<>();
      Crew crew = new Crew(group, group.threads(), heartbeat);
      confs.forEach(
          (part, conf) ->
              crew.add(
                  group.spec.members().get(part.member()),
                  conf,
                  new AtomicBoolean(),
                  crew.seat(),
                  () ->
                      subscriptions.put(
                          part.member(),
                          input.join(
                              conf, (org.apache.hadoop.mapred.InputSplit) part.readSplit(conf)))));
      Set<Integer> lost = crew.run(group::evict);
      confs.keySet().removeIf(part -> lost.contains(part.member()));
      AtomicLong bytesRead = new AtomicLong();
      List<MemberMap> maps =
          map(
              attempt,
              confs,
              heartbeat,
              (task, seat) ->
                  new StageInput(
                      requireNonNull(subscriptions.get(task.member.index())),
                      pages,
                      seat,
                      task,
                      bytesRead));
      attempt.bytesRead = bytesRead.get();
      return maps;
    }
  }

  /** Returns the maps that finished. */
  private static List<MemberMap> map(
      Attempt attempt,
      Map<MergedSplit.Part, JobConf> confs,
      Runnable heartbeat,
      BiFunction<MemberTask, Pace.Seat, MapInput> inputs)
      throws IOException, InterruptedException {
    Group group = attempt.group;
    Crew crew = new Crew(group, group.threads() + group.spec.waiters(), heartbeat);
    SortMemory memory = sortMemory(confs.values(), group.spec.keptHeapBytes());
    List<MemberMap> maps = new ArrayList<>();
    confs.forEach(
        (part, conf) -> {
          MemberSpec member = group.spec.members().get(part.member());
          Pace.Seat seat = crew.seat();
          MemberTask task = attempt.newTask(member, conf, part.task());
          MemberMap map = new MemberMap(task, part, inputs.apply(task, seat), null);
          maps.add(map);
          crew.add(task, seat, () -> map.run(attempt.mapFiles, memory));
        });
    Set<Integer> lost = crew.run(group::evict);
    return maps.stream().filter(map -> !lost.contains(map.task().member.index())).toList();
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
      Attempt attempt, MapOutputFiles files, List<MemberMap> maps, Progressable progress)
      throws IOException, InterruptedException {
    GroupSpec spec = attempt.group.spec;
    boolean inPlace = attempt.reducesInPlace();
    IntUnaryOperator segmentOfTag = tag -> inPlace ? tag : spec.reduceTaskOfTag().get(tag);
    List<List<SpillFile.Content>> pieces =
        Stream.<List<SpillFile.Content>>generate(ArrayList::new)
            .limit(inPlace ? spec.reduceTaskOfTag().size() : spec.reduceTasks())
            .toList();
    List<SpillFile> memberFiles = new ArrayList<>();
    for (MemberMap map : maps) {
      map.output()
          .ifPresent(
              output -> {
                MemberSpec member = map.task().member;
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
