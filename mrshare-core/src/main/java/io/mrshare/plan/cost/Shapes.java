package io.mrshare.plan.cost;

import java.util.List;
import java.util.Optional;

/**
 * The shapes that a group may take on a site. Its members would each have had containers of their
 * own, so its tasks may take more cores and memory than one of them asks for.
 *
 * @param uberBytes if set, every group with less input in all is an uber job, and no other
 * @param threads if set, those of every group
 * @param reduceTaskBytes the shuffle for each reduce task that has a container
 */
public record Shapes(
    Capacity capacity, Optional<Long> uberBytes, Optional<Integer> threads, long reduceTaskBytes) {
  /** The most maps of an uber job. It tries no task twice, so it should have little to lose. */
  public static final int UBER_MAPS = 100;

  /** The heap for each byte that members keep: a collector needs room to work in. */
  public static final double HEAP_PER_KEPT_BYTE = 1.5;

  private static final long UBER_LIMIT_BYTES = 16L << 30;
  private static final long SMALL_BYTES = 256L << 20;

  /** Hadoop's own limit, for jobs whose few bytes might yet hide much work. */
  private static final int UNMEASURED_UBER_MAPS = 9;

  /** The framework's own objects, and one sort buffer. */
  private static final long BASE_HEAP_BYTES = 192L << 20;

  private static final double HEAP_OF_CONTAINER = 0.75;

  List<Shape> merged(Load load, Work work) {
    int most = Math.min(work.members(), capacity.taskThreads());
    Shape oneJvm = new Shape(Shape.Kind.ONE_JVM, threads.orElse(most));
    if (capacity.embedded()) {
      return List.of(oneJvm);
    }
    int idle = (capacity.cores() + load.maps() - 1) / Math.max(1, load.maps());
    Shape containers = new Shape(Shape.Kind.CONTAINERS, threads.orElse(Math.min(most, idle)));
    if (!work.fitsMaster()
        || load.maps() > UBER_MAPS
        || work.memberBytes() >= uberBytes.orElse(UBER_LIMIT_BYTES)) {
      return List.of(containers);
    }
    if (uberBytes.isPresent()) {
      return List.of(oneJvm);
    }
    boolean safe =
        work.measured()
            || most >= capacity.cores()
            || (load.maps() <= UNMEASURED_UBER_MAPS && work.memberBytes() < SMALL_BYTES);
    return safe ? List.of(oneJvm, containers) : List.of(containers);
  }

  /** A small job with nothing to do in parallel only loses time by waiting for containers. */
  public Shape single(Load load, Work work) {
    Shape uber = new Shape(Shape.Kind.ONE_JVM, 1);
    boolean small =
        load.maps() == 1
            && work.reducers() <= 1
            && work.memberBytes() < uberBytes.orElse(SMALL_BYTES);
    return !capacity.embedded() && work.fitsMaster() && small && fits(work, uber)
        ? uber
        : Shape.AS_IT_IS;
  }

  /** The heap of a task whose members keep so much. */
  public static double heapFor(long keptBytes) {
    return (double) keptBytes * HEAP_PER_KEPT_BYTE + BASE_HEAP_BYTES;
  }

  boolean fits(Work work, Shape shape) {
    return work.heapBytes() == 0 || heapFor(work.heapBytes()) <= heapBytes(work, shape);
  }

  /** The largest heap that the group's map tasks can get. */
  double heapBytes(Work work, Shape shape) {
    double limit =
        (long)
                (shape.kind() == Shape.Kind.ONE_JVM
                    ? capacity.masterMemoryMb()
                    : capacity.taskMemoryMb())
            << 20;
    return capacity.embedded()
        ? limit
        : Math.max((double) work.ownHeapBytes(), limit * HEAP_OF_CONTAINER);
  }
}
