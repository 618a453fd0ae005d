package io.mrshare.coordinator.stragglers;

import io.mrshare.plan.ranges.Slice;
import io.mrshare.protocol.ranges.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * The ranges of one attempt that its owner has not taken in, in their order. Each has one worker at
 * a time.
 */
final class RangeQueue {
  /** A range that two helpers have died of is left to its owner. */
  private static final int MAX_LOSSES = 2;

  private final List<Range> ranges = new ArrayList<>();
  private int claims = Status.OWN;
  private boolean keptForOwner;

  private enum State {
    WAITING,
    RUNNING,
    /** The owner runs it into its output. */
    DIRECT,
    STAGED
  }

  /** One range. */
  static final class Range {
    /** When the split was ordered, in the report's time. */
    final double ordered;

    List<Slice> slices;
    int claim = Status.NONE;
    private State state = State.WAITING;
    private int losses;

    private Range(List<Slice> slices, double ordered) {
      this.slices = slices;
      this.ordered = ordered;
    }

    boolean isStaged() {
      return state == State.STAGED;
    }

    boolean isDirect() {
      return state == State.DIRECT;
    }
  }

  /**
   * Puts ranges right behind the one that they were cut from. False if that claim no longer holds.
   */
  boolean add(int claim, List<List<Slice>> given, double ordered) {
    Optional<Range> parent = running(claim);
    if (claim != Status.OWN && parent.isEmpty()) {
      return false;
    }
    parent.ifPresent(range -> range.slices = shortened(range.slices, given));
    ranges.addAll(
        parent.map(ranges::indexOf).orElse(-1) + 1,
        given.stream().map(slices -> new Range(slices, ordered)).toList());
    return true;
  }

  /** How many a helper could take. */
  int waiting() {
    return (int) ranges.stream().filter(this::wantsHelper).count();
  }

  boolean isEmpty() {
    return ranges.isEmpty();
  }

  /** The first that a helper could take, under a new claim. */
  Optional<Range> claim() {
    return ranges.stream()
        .filter(this::wantsHelper)
        .findFirst()
        .map(range -> start(range, State.RUNNING));
  }

  /**
   * For the owner, who is done with whatever it had: the first range if that is staged or free, or
   * else a later one to stage.
   *
   * @param patient whether it leaves to helpers all that they could take
   */
  Optional<Range> next(boolean patient) {
    ranges.removeIf(Range::isDirect);
    if (ranges.isEmpty()) {
      return Optional.empty();
    }
    Range first = ranges.get(0);
    if (first.isStaged()) {
      return Optional.of(ranges.remove(0));
    } else if (first.state == State.WAITING && !(patient && wantsHelper(first))) {
      return Optional.of(start(first, State.DIRECT));
    }
    return patient ? Optional.empty() : claim();
  }

  void finish(int claim, boolean staged) {
    running(claim).ifPresent(range -> range.state = staged ? State.STAGED : State.WAITING);
  }

  /**
   * No helper gets a further range. What has failed in one fails in the owner as the member's own.
   */
  void keepForOwner() {
    keptForOwner = true;
  }

  boolean isKeptForOwner() {
    return keptForOwner;
  }

  /** The claim of the range that the owner runs into its output. */
  Optional<Integer> direct() {
    return ranges.stream().filter(Range::isDirect).map(range -> range.claim).findFirst();
  }

  /** The claim's worker is gone. Nothing that it says later counts. */
  void lose(int claim) {
    running(claim)
        .ifPresent(
            range -> {
              range.state = State.WAITING;
              range.losses++;
            });
  }

  private boolean wantsHelper(Range range) {
    return range.state == State.WAITING && range.losses < MAX_LOSSES && !keptForOwner;
  }

  private Range start(Range range, State state) {
    range.state = state;
    range.claim = ++claims;
    return range;
  }

  private Optional<Range> running(int claim) {
    return ranges.stream()
        .filter(range -> range.claim == claim && (range.state == State.RUNNING || range.isDirect()))
        .findFirst();
  }

  private static List<Slice> shortened(List<Slice> slices, List<List<Slice>> given) {
    Map<Integer, Long> cuts =
        given.stream()
            .flatMap(List::stream)
            .collect(Collectors.toMap(Slice::tracker, Slice::from, Math::min));
    return slices.stream()
        .map(
            slice ->
                new Slice(
                    slice.tracker(), slice.from(), cuts.getOrDefault(slice.tracker(), slice.to())))
        .filter(slice -> slice.from() < slice.to())
        .toList();
  }
}
