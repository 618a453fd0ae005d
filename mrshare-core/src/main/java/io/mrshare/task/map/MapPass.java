package io.mrshare.task.map;

import static java.util.Objects.requireNonNull;

import io.mrshare.plan.ranges.RangeTracker;
import io.mrshare.plan.ranges.Slice;
import io.mrshare.plan.ranges.Survey;
import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.protocol.group.MergedSplit;
import io.mrshare.protocol.group.Saving;
import io.mrshare.protocol.job.Split;
import io.mrshare.task.input.GatedInput;
import io.mrshare.task.input.LineInput;
import io.mrshare.task.input.MapInput;
import io.mrshare.task.input.PageInput;
import io.mrshare.task.input.RangeGate;
import io.mrshare.task.input.StageInput;
import io.mrshare.task.members.LoadedGroup;
import io.mrshare.task.members.MemberTasks;
import io.mrshare.task.members.ThreadSupervisor;
import io.mrshare.task.ranges.FunctionRun;
import io.mrshare.task.ranges.Pass;
import io.mrshare.task.scan.PageCache;
import io.mrshare.task.scan.ReaderConf;
import io.mrshare.task.scan.Scan;
import io.mrshare.task.scan.ScanThrottle;
import io.mrshare.task.scan.SharedLines;
import io.mrshare.task.scan.SharedPages;
import io.mrshare.task.scan.StageAdapter;
import java.io.IOException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapred.JobConf;
import org.jspecify.annotations.Nullable;

/**
 * One scan of a split, and members' mappers on it. In plain text a position is a line's offset, and
 * a range is read from there. In any other input it is a record's number, and the records before a
 * range are read and dropped: that is right for every reader, compressed or unsplittable.
 */
public final class MapPass implements Pass {
  private final MemberTasks memberTasks;
  private final MergedSplit split;
  private final boolean whole;
  private final Optional<PageCache> kept;
  private final boolean byOffset;
  private final Map<RangeTracker, MergedSplit.Part> parts = new LinkedHashMap<>();
  private final Map<RangeTracker, JobConf> confs = new LinkedHashMap<>();
  private final AtomicLong expectedRecords = new AtomicLong();
  private final AtomicLong bytesRead = new AtomicLong();
  private volatile @Nullable Scan scan;

  /** Without slices, all of the split for all its members. */
  private MapPass(
      MemberTasks memberTasks,
      MergedSplit split,
      Optional<List<Slice>> slices,
      Optional<PageCache> kept)
      throws IOException {
    this.kept = kept;
    this.memberTasks = memberTasks;
    this.split = split;
    whole = slices.isEmpty();
    LoadedGroup group = memberTasks.group();
    byOffset =
        group.spec.brokerage().isPresent()
            && split.lines().isPresent()
            && !split.parts().isEmpty()
            && canSeek();
    long start = byOffset ? split.lines().orElseThrow().start() : 0;
    Predicate<MemberSpec> present = group.mapsWanted();
    for (MergedSplit.Part part : split.parts()) {
      MemberSpec member = memberTasks.memberOf(part.member());
      for (Slice slice : slices.orElse(List.of(new Slice(part.member(), start, Slice.END)))) {
        if (slice.tracker() == part.member() && present.test(member)) {
          boolean undecided = whole && member.maps().allows() && !group.spec.runtime().isEmpty();
          RangeTracker tracker =
              new RangeTracker(
                  slice, undecided ? StageInput.SHARED_ROWS : member.maps().obstacle());
          JobConf conf = memberTasks.conf(member);
          parts.put(tracker, part);
          confs.put(tracker, split.lines().isPresent() ? conf : new ReaderConf(conf));
          // A line that starts where the split ends is the split's.
          tracker.followSize(
              byOffset
                  ? () -> start + split.lines().orElseThrow().length() + 1
                  : this::expectedRecords);
        }
      }
    }
  }

  /** {@code kept} is the cache of a task with several passes. */
  static MapPass ofTask(MemberTasks memberTasks, MergedSplit split, Optional<PageCache> kept)
      throws IOException {
    return new MapPass(memberTasks, split, Optional.empty(), kept);
  }

  public static MapPass ofRange(MemberTasks memberTasks, MergedSplit split, List<Slice> slices)
      throws IOException {
    return new MapPass(memberTasks, split, Optional.of(slices), Optional.empty());
  }

  public static org.apache.hadoop.mapred.FileSplit fileSplit(Split.FileRange range) {
    return new org.apache.hadoop.mapred.FileSplit(
        new Path(range.path()), range.start(), range.length(), new String[0]);
  }

  /** From 0 to 1. */
  float progress() {
    Scan open = scan;
    return open == null ? 0 : open.progress();
  }

  /** Once it has run: what its members did not have to decompress. */
  Optional<Saving> saving() {
    return scan instanceof SharedPages pages
            && pages.blocks.givenBytes() > pages.blocks.decompressedBytes()
        ? Optional.of(
            new Saving(
                Saving.Kind.DECOMPRESSION,
                0,
                parts.values().stream().map(MergedSplit.Part::member).toList(),
                pages.blocks.givenBytes(),
                pages.blocks.decompressedBytes(),
                0))
        : Optional.empty();
  }

  @Override
  public List<RangeTracker> trackers() {
    return List.copyOf(parts.keySet());
  }

  @Override
  public Pass ofRange(List<Slice> slices) throws IOException {
    return ofRange(memberTasks, split, slices);
  }

  @Override
  public BytesWritable description() {
    return new BytesWritable(WritableUtils.toByteArray(split));
  }

  @Override
  public Set<Integer> run(FunctionRun.Maker runs, ThreadSupervisor.FailureHandler handler)
      throws IOException, InterruptedException {
    if (confs.isEmpty()) {
      return Set.of();
    }
    try (Scan opened = openScan()) {
      scan = opened;
      Optional<StageAdapter> adapter = memberTasks.group().adapter();
      if (adapter.isPresent()) {
        return mapStages(adapter.get(), (SharedPages) opened, runs, handler);
      }
      Set<Integer> lost =
          map(
              trackers(),
              runs,
              handler,
              (run, seat) ->
                  opened instanceof SharedLines lines
                      ? new LineInput(lines, seat, run.task.reporter)
                      : new PageInput(
                          (SharedPages) opened,
                          seat,
                          (ReaderConf) run.task.conf,
                          run.task.reporter));
      bytesRead.set(opened.bytesRead());
      return lost;
    }
  }

  @Override
  public long bytesRead() {
    return bytesRead.get();
  }

  @Override
  public Survey survey(int slots) {
    return Survey.ofOneInput(trackers().stream().filter(RangeTracker::isMovable).toList(), slots);
  }

  @Override
  public String lump() {
    return "its time goes to one record";
  }

  @Override
  public double sendingSeconds() {
    return 0;
  }

  /**
   * Members that share lines have one delimiter and the same codecs, which Hadoop looks for with
   * the thread's class loader.
   */
  private boolean canSeek() throws IOException {
    JobConf conf = memberTasks.conf(memberTasks.memberOf(split.parts().get(0).member()));
    ClassLoader own = Thread.currentThread().getContextClassLoader();
    Thread.currentThread().setContextClassLoader(conf.getClassLoader());
    try {
      return SharedLines.canSeek(conf, new Path(split.lines().orElseThrow().path()));
    } finally {
      Thread.currentThread().setContextClassLoader(own);
    }
  }

  private long expectedRecords() {
    return scan instanceof SharedLines lines ? lines.expectedLines() : expectedRecords.get();
  }

  private Scan openScan() {
    if (split.lines().isEmpty()) {
      return new SharedPages(split.getLength(), kept);
    }
    Split.FileRange range = split.lines().get();
    // Hadoop's reader leaves out the line in which it starts.
    long first = parts.keySet().stream().mapToLong(tracker -> tracker.from - 1).min().orElseThrow();
    long skipped = byOffset ? Math.max(0, first - range.start()) : 0;
    JobConf conf = new JobConf(confs.values().iterator().next());
    var rest =
        fileSplit(
            new Split.FileRange(range.path(), range.start() + skipped, range.length() - skipped));
    return kept.map(cache -> SharedLines.through(cache, conf, rest))
        .orElseGet(() -> new SharedLines(conf, rest));
  }

  /**
   * What can be decoded together depends on all members' plans, so they are loaded first. Records
   * are numbered as a member's own reader gives them, so in a range nothing is decoded together.
   */
  private Set<Integer> mapStages(
      StageAdapter adapter,
      SharedPages pages,
      FunctionRun.Maker runs,
      ThreadSupervisor.FailureHandler handler)
      throws IOException, InterruptedException {
    int threads = memberTasks.group().threads();
    try (StageAdapter.SharedInput input = adapter.share(pages, confs.size(), threads, whole)) {
      Map<RangeTracker, StageAdapter.Subscription> subscriptions = new ConcurrentHashMap<>();
      ThreadSupervisor supervisor = memberTasks.supervisor(threads);
      confs.forEach(
          (tracker, conf) ->
              supervisor.add(
                  memberTasks.memberOf(tracker.id),
                  conf,
                  new AtomicBoolean(),
                  supervisor.seat(),
                  () ->
                      subscriptions.put(
                          tracker,
                          input.join(
                              conf,
                              (org.apache.hadoop.mapred.InputSplit)
                                  partOf(tracker).readSplit(conf)))));
      Set<Integer> lost = new HashSet<>(supervisor.run(handler));
      lost.addAll(
          map(
              trackers().stream().filter(tracker -> !lost.contains(tracker.id)).toList(),
              runs,
              handler,
              (run, seat) ->
                  new StageInput(
                      requireNonNull(subscriptions.get(run.tracker)),
                      pages,
                      seat,
                      run,
                      bytesRead)));
      return lost;
    }
  }

  private Set<Integer> map(
      List<RangeTracker> trackers,
      FunctionRun.Maker runs,
      ThreadSupervisor.FailureHandler handler,
      BiFunction<FunctionRun, ScanThrottle.Seat, MapInput> inputs)
      throws IOException, InterruptedException {
    LoadedGroup group = memberTasks.group();
    ThreadSupervisor supervisor = memberTasks.supervisor(group.threads() + group.spec.waiters());
    PassFilters filterAnswers = new PassFilters(split.lines().isPresent());
    for (RangeTracker tracker : trackers) {
      ScanThrottle.Seat seat = supervisor.seat();
      FunctionRun run =
          runs.make(
              memberTasks.newTask(
                  memberTasks.memberOf(tracker.id),
                  requireNonNull(confs.get(tracker)),
                  partOf(tracker).task()),
              tracker);
      MapInput all = inputs.apply(run, seat);
      MapInput input =
          group.spec.brokerage().isEmpty()
              ? all
              : new GatedInput(all, new RangeGate(run, all, byOffset, expectedRecords));
      MemberMap map =
          new MemberMap(run.task, partOf(tracker), input, filterAnswers.of(run, partOf(tracker)));
      supervisor.add(run.task, seat, () -> run.run(map));
    }
    return supervisor.run(handler);
  }

  private MergedSplit.Part partOf(RangeTracker tracker) {
    return requireNonNull(parts.get(tracker));
  }
}
