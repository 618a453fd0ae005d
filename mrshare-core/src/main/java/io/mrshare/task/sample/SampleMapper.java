package io.mrshare.task.sample;

import static java.util.Objects.requireNonNullElse;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.plan.ranges.RangeTracker;
import io.mrshare.plan.ranges.Slice;
import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.protocol.group.MergedSplit;
import io.mrshare.protocol.group.SampleResult;
import io.mrshare.protocol.group.SampleSplit;
import io.mrshare.task.collect.Sketcher;
import io.mrshare.task.collect.SortMemory;
import io.mrshare.task.filter.FilterAnswers;
import io.mrshare.task.input.GatedInput;
import io.mrshare.task.input.LineInput;
import io.mrshare.task.input.MapInput;
import io.mrshare.task.input.PageInput;
import io.mrshare.task.isolation.JarRules;
import io.mrshare.task.map.MapPass;
import io.mrshare.task.map.MemberMap;
import io.mrshare.task.map.PassFilters;
import io.mrshare.task.members.HeapGauge;
import io.mrshare.task.members.LoadedGroup;
import io.mrshare.task.members.MemberTask;
import io.mrshare.task.members.ThreadSupervisor;
import io.mrshare.task.output.FileOutput;
import io.mrshare.task.output.ShuffleOutput;
import io.mrshare.task.output.TaskOutput;
import io.mrshare.task.ranges.OwnerRun;
import io.mrshare.task.scan.LineSample;
import io.mrshare.task.scan.ReaderConf;
import io.mrshare.task.scan.ScanThrottle;
import io.mrshare.task.scan.SharedLines;
import io.mrshare.task.scan.SharedPages;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.TaskType;

/**
 * The one task of a sample. It runs each member's mapper in turn on a little of its input, and
 * writes what it saw to the ledger. A member that fails is noted there as evicted.
 */
public final class SampleMapper extends Mapper<Object, Object, Object, Object> {
  /** For each member, over all its probes. */
  private static final int BYTES = 1 << 20;

  private static final long SORT_BYTES = 64 << 20;

  private final Map<MergedSplit, Lines> copies = new HashMap<>();
  private final HeapGauge heap = new HeapGauge();

  private record Lines(LineSample sample, SharedLines scan) {}

  @Override
  public void run(Context context) throws IOException, InterruptedException {
    JobConf conf = (JobConf) context.getConfiguration();
    LoadedGroup group = LoadedGroup.load(conf);
    SampleSplit sample = (SampleSplit) context.getInputSplit();
    for (MemberSpec member : group.spec.members()) {
      List<MergedSplit> probes =
          sample.probes().stream().filter(probe -> partOf(member, probe).isPresent()).toList();
      List<SampleResult> results = new ArrayList<>();
      try {
        Optional<String> obstacle = JarRules.obstacle(group.loader(member));
        if (obstacle.isPresent()) {
          throw new IOException(obstacle.get());
        }
        for (MergedSplit probe : probes) {
          Share share =
              new Share(
                  TimeUnit.MILLISECONDS.toNanos(sample.millisPerMember()) / probes.size(),
                  BYTES / probes.size(),
                  results.isEmpty());
          results.add(probe(group, member, probe, share, context));
        }
        group.ledger.recordSample(member.index(), results);
      } catch (IOException | RuntimeException e) {
        group.evict(member, requireNonNullElse(e.getMessage(), e.toString()));
      }
      group.forgetClasses(member);
    }
    group.ledger.finish();
  }

  private record Share(long nanos, int bytes, boolean weighsHeap) {}

  private SampleResult probe(
      LoadedGroup group, MemberSpec member, MergedSplit split, Share share, Context context)
      throws IOException, InterruptedException {
    JobConf outer = (JobConf) context.getConfiguration();
    MergedSplit.Part part = partOf(member, split).orElseThrow();
    JobConf conf = group.conf(member, outer);
    Optional<Lines> lines = linesOf(split, conf, share.bytes);
    ThreadSupervisor supervisor = new ThreadSupervisor(group, 1, context::progress);
    ScanThrottle.Seat seat = supervisor.seat();
    MemberTask task =
        new MemberTask(
            member, lines.isPresent() ? conf : new ReaderConf(conf), TaskType.MAP, part.task(), 0);
    HeapGauge gauge = share.weighsHeap ? heap : null;
    try (SharedPages pages = new SharedPages(split.getLength())) {
      MapInput input;
      SampleGate probe;
      if (lines.isPresent()) {
        LineSample sample = lines.get().sample;
        LineInput text = new LineInput(lines.get().scan, seat, task.reporter);
        probe =
            new SampleGate(
                seat,
                share.nanos,
                sample.copy.getLength() * sample.storedPerByte,
                reader -> text.position() * sample.storedPerByte,
                gauge);
        input = text;
      } else {
        input = new PageInput(pages, seat, (ReaderConf) task.conf, task.reporter);
        probe =
            new SampleGate(
                seat,
                share.nanos,
                Math.min(share.bytes, split.getLength()),
                reader -> (double) reader.progress() * split.getLength(),
                gauge);
      }
      OwnerRun map =
          new OwnerRun(
              task,
              new RangeTracker(new Slice(member.index(), 0, Slice.END), ""),
              () -> open(task, probe, split, outer));
      FilterAnswers filters = new PassFilters(false).of(map, part);
      supervisor.add(
          task,
          seat,
          () -> map.run(new MemberMap(task, part, new GatedInput(input, probe), filters)));
      if (gauge != null) {
        gauge.reset();
      }
      supervisor.run(
          (failed, cause) -> {
            throw new IOException(cause);
          });
      // A member that gets only part of the copy pays for only that part.
      SampleResult result = probe.result(map);
      return lines
          .map(
              copy ->
                  result.withReadNanos(
                      (long)
                          (copy.sample.readNanos
                              * result.end().bytes()
                              / Math.max(
                                  1, copy.sample.copy.getLength() * copy.sample.storedPerByte))))
          .orElse(result);
    }
  }

  private static TaskOutput open(
      MemberTask task, SampleGate probe, MergedSplit split, JobConf outer)
      throws IOException, InterruptedException, ClassNotFoundException {
    return task.shuffles()
        ? new ShuffleOutput(
                task,
                task.reporter,
                MapOutputFiles.scratch(outer),
                new SortMemory(SORT_BYTES, 1),
                probe)
            .following(
                task, task.member.sketched() ? new Sketcher(split.salt(), false) : null, null)
        : new FileOutput(task, TaskCounter.MAP_OUTPUT_RECORDS);
  }

  /** Read once, and kept in memory for every member that has the split. */
  private Optional<Lines> linesOf(MergedSplit split, JobConf conf, int bytes) throws IOException {
    if (split.lines().isPresent() && !copies.containsKey(split)) {
      LineSample sample = new LineSample(conf, MapPass.fileSplit(split.lines().get()), bytes);
      SharedLines scan = new SharedLines(new JobConf(conf), sample.copy);
      scan.open(new ScanThrottle(1).seat()).next(new LongWritable(), new Text());
      copies.put(split, new Lines(sample, scan));
    }
    return Optional.ofNullable(copies.get(split));
  }

  private static Optional<MergedSplit.Part> partOf(MemberSpec member, MergedSplit probe) {
    return probe.parts().stream().filter(part -> part.member() == member.index()).findFirst();
  }
}
