package io.mrshare.plan.cost;

import java.util.List;
import java.util.Optional;

/**
 * The shapes that a group may take on a site. Its members would each have had containers of their
 * own, so its tasks may take more cores and memory than one of them asks for.
 *
 * @param workerBytes if set, every group with less input in all runs on a worker, and on YARN no
 *     other
 * @param threads if set, those of every group
 * @param reduceTaskBytes the shuffle for each reduce task that has a container
 * @param usualWorkerMb the container of a worker whose group asks for no more
 */
public record Shapes(
    Capacity capacity,
    Optional<Long> workerBytes,
    Optional<Integer> threads,
    long reduceTaskBytes,
    int usualWorkerMb) {
  /** The most maps on a worker. It tries no task twice, so it should have little to lose. */
  private static final int WORKER_MAPS = 100;

  /** The heap for each byte that members keep: a collector needs room to work in. */
  public static final double HEAP_PER_KEPT_BYTE = 1.5;

  private static final int WORKER_CORES = 4;
  private static final long WORKER_LIMIT_BYTES = 16L << 30;
  private static final long SMALL_BYTES = 256L << 20;

  /** The framework's own objects, and one sort buffer. */
  private static final long BASE_HEAP_BYTES = 192L << 20;

  public static final double HEAP_OF_CONTAINER = 0.75;

  List<Shape> merged(Load load, Work work) {
    if (capacity.embedded()) {
      return List.of(worker(work));
    }
    return choices(load, work, containers(load, work));
  }

  /** Embedded, a job stays on the local runner unless the setting says otherwise. */
  List<Shape> single(Load load, Work work) {
    return capacity.embedded() && workerBytes.isEmpty()
        ? List.of(Shape.AS_IT_IS)
        : choices(load, work, Shape.AS_IT_IS);
  }

  public Shape worker(Work work) {
    return new Shape(
        Shape.Kind.ONE_JVM, threads.orElse(Math.min(work.members(), capacity.taskThreads())));
  }

  public Shape containers(Load load, Work work) {
    int idle = (capacity.cores() + load.maps() - 1) / Math.max(1, load.maps());
    return new Shape(
        Shape.Kind.CONTAINERS,
        threads.orElse(Math.min(Math.min(work.members(), capacity.taskThreads()), idle)));
  }

  /** Why a group whose members could each run on a worker is not given one, whatever that costs. */
  public Optional<String> workerLimit(Load load, Work work) {
    if (load.maps() > WORKER_MAPS) {
      return Optional.of("it has more than " + WORKER_MAPS + " maps");
    } else if (work.memberBytes() >= workerBytes.orElse(WORKER_LIMIT_BYTES)) {
      return Optional.of(
          workerBytes.isPresent()
              ? "its input is not below mrshare.uber.bytes"
              : "its members read 16 GiB or more");
    } else if (!capacity.embedded()
        && work.ownHeapBytes() > ((long) capacity.workerMemoryMb() << 20)) {
      return Optional.of("its tasks' heap is larger than a worker can get");
    }
    // Few bytes might yet hide much work.
    boolean safe =
        workerBytes.isPresent()
            || work.measured()
            || capacity.taskThreads() >= capacity.cores()
            || work.memberBytes() < SMALL_BYTES;
    return safe ? Optional.empty() : Optional.of("it is not small, and has never been measured");
  }

  /**
   * How many maps of a group run side by side on its worker. Embedded they share their members'
   * static fields, and members' tables and buffers are planned for one task.
   */
  public int workerMaps(Work work, Shape shape) {
    return capacity.embedded() || work.members() > 1
        ? 1
        : (int)
            Math.max(
                1,
                Math.min(
                    (double) workerCores() / shape.threads(),
                    HEAP_OF_CONTAINER
                        * ((long) Math.min(usualWorkerMb, capacity.workerMemoryMb()) << 20)
                        / Math.max(heapFor(work.heapBytes()), 0.9 * work.ownHeapBytes())));
  }

  /** Of a worker whose group asks for no more. It holds them while it is idle too. */
  public int workerCores() {
    return Math.min(WORKER_CORES, capacity.taskThreads());
  }

  private List<Shape> choices(Load load, Work work, Shape other) {
    if (!work.fitsWorker() || workerLimit(load, work).isPresent()) {
      return List.of(other);
    }
    return workerBytes.isPresent() ? List.of(worker(work)) : List.of(worker(work), other);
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
                    ? capacity.workerMemoryMb()
                    : capacity.taskMemoryMb())
            << 20;
    return capacity.embedded()
        ? limit
        : Math.max((double) work.ownHeapBytes(), limit * HEAP_OF_CONTAINER);
  }
}
