package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.group.MemberSpec;
import io.mrshare.group.MergedSplit;
import io.mrshare.job.Split;
import io.mrshare.scan.Pace;
import io.mrshare.scan.ReaderConf;
import io.mrshare.scan.Scan;
import io.mrshare.scan.SharedLines;
import io.mrshare.scan.SharedPages;
import io.mrshare.scan.StageAdapter;
import io.mrshare.skew.Lane;
import io.mrshare.skew.Slice;
import io.mrshare.skew.Survey;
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
final class MapPass implements Pass {
  private final Worker worker;
  private final MergedSplit split;
  private final boolean whole;
  private final boolean byOffset;
  private final Map<Lane, MergedSplit.Part> parts = new LinkedHashMap<>();
  private final Map<Lane, JobConf> confs = new LinkedHashMap<>();
  private final AtomicLong expectedRecords = new AtomicLong();
  private final AtomicLong bytesRead = new AtomicLong();
  private volatile @Nullable Scan scan;

  /** Without slices, all of the split for all its members. */
  private MapPass(Worker worker, MergedSplit split, Optional<List<Slice>> slices)
      throws IOException {
    this.worker = worker;
    this.split = split;
    whole = slices.isEmpty();
    Group group = worker.group();
    byOffset =
        group.spec.brokerage().isPresent()
            && split.lines().isPresent()
            && !split.parts().isEmpty()
            && canSeek();
    long start = byOffset ? split.lines().orElseThrow().start() : 0;
    Predicate<MemberSpec> present = group.mapsWanted();
    for (MergedSplit.Part part : split.parts()) {
      MemberSpec member = worker.memberOf(part.member());
      for (Slice slice : slices.orElse(List.of(new Slice(part.member(), start, Slice.END)))) {
        if (slice.lane() == part.member() && present.test(member)) {
          boolean undecided = whole && member.maps().allows() && !group.spec.runtime().isEmpty();
          Lane lane =
              new Lane(slice, undecided ? StageInput.SHARED_ROWS : member.maps().obstacle());
          JobConf conf = group.conf(member, worker.conf());
          parts.put(lane, part);
          confs.put(lane, split.lines().isPresent() ? conf : new ReaderConf(conf));
          // A line that starts where the split ends is the split's.
          lane.followSize(
              byOffset
                  ? () -> start + split.lines().orElseThrow().length() + 1
                  : this::expectedRecords);
        }
      }
    }
  }

  static MapPass ofTask(Worker worker, MergedSplit split) throws IOException {
    return new MapPass(worker, split, Optional.empty());
  }

  static MapPass ofRange(Worker worker, MergedSplit split, List<Slice> slices) throws IOException {
    return new MapPass(worker, split, Optional.of(slices));
  }

  static org.apache.hadoop.mapred.FileSplit fileSplit(Split.FileRange range) {
    return new org.apache.hadoop.mapred.FileSplit(
        new Path(range.path()), range.start(), range.length(), new String[0]);
  }

  /** From 0 to 1. */
  float progress() {
    Scan open = scan;
    return open == null ? 0 : open.progress();
  }

  @Override
  public List<Lane> lanes() {
    return List.copyOf(parts.keySet());
  }

  @Override
  public Pass ofRange(List<Slice> slices) throws IOException {
    return ofRange(worker, split, slices);
  }

  @Override
  public BytesWritable description() {
    return new BytesWritable(WritableUtils.toByteArray(split));
  }

  @Override
  public Set<Integer> run(Leg.Maker legs, Crew.FailureHandler handler)
      throws IOException, InterruptedException {
    if (confs.isEmpty()) {
      return Set.of();
    }
    try (Scan opened = openScan()) {
      scan = opened;
      Optional<StageAdapter> adapter = worker.group().adapter();
      if (adapter.isPresent()) {
        return mapStages(adapter.get(), (SharedPages) opened, legs, handler);
      }
      Set<Integer> lost =
          map(
              lanes(),
              legs,
              handler,
              (leg, seat) ->
                  opened instanceof SharedLines lines
                      ? new LineInput(lines, seat, leg.task.reporter)
                      : new PageInput(
                          (SharedPages) opened,
                          seat,
                          (ReaderConf) leg.task.conf,
                          leg.task.reporter));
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
    return Survey.ofOneInput(lanes().stream().filter(Lane::isMovable).toList(), slots);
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
    JobConf conf =
        worker.group().conf(worker.memberOf(split.parts().get(0).member()), worker.conf());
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
      return new SharedPages(split.getLength());
    }
    Split.FileRange range = split.lines().get();
    // Hadoop's reader leaves out the line in which it starts.
    long first = parts.keySet().stream().mapToLong(lane -> lane.from - 1).min().orElseThrow();
    long skipped = byOffset ? Math.max(0, first - range.start()) : 0;
    return new SharedLines(
        new JobConf(confs.values().iterator().next()),
        fileSplit(
            new Split.FileRange(range.path(), range.start() + skipped, range.length() - skipped)));
  }

  /**
   * What can be decoded together depends on all members' plans, so they are loaded first. Records
   * are numbered as a member's own reader gives them, so in a range nothing is decoded together.
   */
  private Set<Integer> mapStages(
      StageAdapter adapter, SharedPages pages, Leg.Maker legs, Crew.FailureHandler handler)
      throws IOException, InterruptedException {
    int threads = worker.group().threads();
    try (StageAdapter.SharedInput input = adapter.share(pages, confs.size(), threads, whole)) {
      Map<Lane, StageAdapter.Subscription> subscriptions = new ConcurrentHashMap<>();
      Crew crew = worker.crew(threads);
      confs.forEach(
          (lane, conf) ->
              crew.add(
                  worker.memberOf(lane.id),
                  conf,
                  new AtomicBoolean(),
                  crew.seat(),
                  () ->
                      subscriptions.put(
                          lane,
                          input.join(
                              conf,
                              (org.apache.hadoop.mapred.InputSplit)
                                  partOf(lane).readSplit(conf)))));
      Set<Integer> lost = new HashSet<>(crew.run(handler));
      lost.addAll(
          map(
              lanes().stream().filter(lane -> !lost.contains(lane.id)).toList(),
              legs,
              handler,
              (leg, seat) ->
                  new StageInput(
                      requireNonNull(subscriptions.get(leg.lane)), pages, seat, leg, bytesRead)));
      return lost;
    }
  }

  private Set<Integer> map(
      List<Lane> lanes,
      Leg.Maker legs,
      Crew.FailureHandler handler,
      BiFunction<Leg, Pace.Seat, MapInput> inputs)
      throws IOException, InterruptedException {
    Group group = worker.group();
    Crew crew = worker.crew(group.threads() + group.spec.waiters());
    FilterBoards boards = new FilterBoards(split.lines().isPresent());
    for (Lane lane : lanes) {
      Pace.Seat seat = crew.seat();
      Leg leg =
          legs.make(
              worker.newTask(
                  worker.memberOf(lane.id), requireNonNull(confs.get(lane)), partOf(lane).task()),
              lane);
      MapInput all = inputs.apply(leg, seat);
      MapInput input =
          group.spec.brokerage().isEmpty()
              ? all
              : new GatedInput(all, new LaneGate(leg, all, byOffset, expectedRecords));
      MemberMap map = new MemberMap(leg.task, partOf(lane), input, boards.of(leg));
      crew.add(leg.task, seat, () -> leg.run(map));
    }
    return crew.run(handler);
  }

  private MergedSplit.Part partOf(Lane lane) {
    return requireNonNull(parts.get(lane));
  }
}
