package io.mrshare.plan.cost;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.function.Function;

/**
 * The full cost model: the paper's {@link IoModel}, plus start-up, the members' own CPU and
 * waiting, and memory.
 *
 * @param factors fitted to the site's applications
 * @param workerFactors and to its workers
 */
public record CostModel(IoModel io, Terms factors, Terms workerFactors, Shapes shapes) {
  /** The part of a task's free heap that its members' sort buffers may take. */
  public static final double SORT_SHARE = 0.4;

  /** A starting JVM also keeps its compiler busy. */
  private static final double START_UP_CORES = 1.5;

  /** Handing a group to a worker that is mostly warm, and its commit. */
  private static final double WORKER_START_SECONDS = 1;

  private static final double TASK_IN_JVM_SECONDS = 0.1;
  private static final double MEMBER_TASK_SECONDS = 0.02;

  public Capacity capacity() {
    return shapes.capacity();
  }

  /** The jobs as one group, in the shape that suits it. */
  public Prediction predict(List<JobProfile> jobs) {
    Load load = Load.of(jobs);
    Work work = Work.merged(jobs);
    return jobs.size() == 1
        ? best(shapes.single(load, work), shape -> predict(jobs, shape))
        : merged(load, work);
  }

  public Prediction predict(List<JobProfile> jobs, Shape shape) {
    if (shape.kind() != Shape.Kind.AS_IT_IS) {
      return predict(Load.of(jobs), Work.merged(jobs), shape);
    }
    JobProfile job = jobs.get(0);
    Work work = Work.of(job, job.estimate().alone());
    return predict(
        new Load(work.memberBytes(), job.splits().size(), work.shuffleBytes()), work, shape);
  }

  public Prediction asItIs(JobProfile job) {
    return predict(List.of(job), Shape.AS_IT_IS);
  }

  /** What a job with nothing to do takes. */
  public double jobStartSeconds() {
    return io.machine().jobStartSeconds() * factors.job();
  }

  /** The same on a worker. */
  public double workerStartSeconds() {
    return WORKER_START_SECONDS * workerFactors.job();
  }

  /** What a group would take as an application, if its phases take so long on a worker. */
  public double asApplication(
      List<JobProfile> jobs, Shape worker, double mapSeconds, double reduceSeconds) {
    Load load = Load.of(jobs);
    Work work = Work.merged(jobs);
    Prediction other =
        predict(jobs, jobs.size() == 1 ? Shape.AS_IT_IS : shapes.containers(load, work));
    int cores = capacity().cores();
    return other.terms().job() * factors.job()
        + other.terms().tasks() * factors.tasks()
        + mapSeconds
            * Math.min(load.maps(), shapes.workerMaps(work, worker))
            * worker.threads()
            / Math.max(1, Math.min(cores, load.maps() * other.shape().threads()))
        + reduceSeconds * worker.threads() / Math.max(1, Math.min(cores, other.reduceTasks()));
  }

  public Prediction merged(Load load, Work work) {
    return best(shapes.merged(load, work), shape -> predict(load, work, shape));
  }

  /**
   * Of the shapes that have the memory, the one that takes least of its own time and of others'.
   */
  private Prediction best(List<Shape> choices, Function<Shape, Prediction> predictor) {
    Prediction best = null;
    for (Shape shape : choices) {
      Prediction next = predictor.apply(shape);
      if (best == null
          || (next.fitsMemory() == best.fitsMemory()
              ? burden(next) < burden(best)
              : next.fitsMemory())) {
        best = next;
      }
    }
    return requireNonNull(best);
  }

  private double burden(Prediction prediction) {
    return prediction.seconds() + prediction.cost() / capacity().cores();
  }

  private Prediction predict(Load load, Work work, Shape shape) {
    Machine machine = io.machine();
    int cores = capacity().cores();
    boolean worker = shape.kind() == Shape.Kind.ONE_JVM;
    boolean containers = !capacity().embedded() && !worker;
    double start = worker ? WORKER_START_SECONDS : machine.jobStartSeconds();
    Terms fitted = worker ? workerFactors : factors;
    int reduceTasks = reduceTasks(work, shape);
    int threads = Math.min(shape.threads(), cores);
    int mapSlots =
        Math.max(
            1,
            Math.min(
                load.maps(),
                containers ? cores / threads : worker ? shapes.workerMaps(work, shape) : 1));
    int reduceSlots = containers ? Math.max(1, Math.min(reduceTasks, cores)) : threads;

    double map =
        work.readSeconds() * load.inputBytes() / Math.max(1, work.memberBytes())
            + Math.max(0, work.mapSeconds() - work.twinSeconds().saved())
            + MEMBER_TASK_SECONDS * work.tasks();
    double reduce =
        work.reduceSeconds()
            + io.sortSeconds(load.shuffleBytes(), io.passes(load, sortBytes(work, shape)))
            + (shape.kind() == Shape.Kind.ONE_JVM
                ? 0
                : machine.transferSecondsPerByte() * load.shuffleBytes());
    int tasks = load.maps() + reduceTasks;
    double inJvm = containers ? 0 : TASK_IN_JVM_SECONDS * tasks;
    double containerStart = containers ? machine.taskStartSeconds() : 0;

    // A map task lasts as long as its slowest member, and in one JVM so do that member's reduces.
    Terms time =
        new Terms(
            start,
            containerStart
                * (Math.ceil((double) load.maps() / mapSlots)
                    + Math.ceil((double) reduceTasks / reduceSlots)),
            inJvm
                + Math.max(map / threads, work.longestMap()) / mapSlots
                + Math.max(reduce / reduceSlots, containers ? 0 : work.longestReduce()));
    Terms cost =
        new Terms(
            START_UP_CORES * start, START_UP_CORES * containerStart * tasks, inJvm + map + reduce);
    return new Prediction(
        shape,
        load,
        time,
        time.dot(fitted),
        cost.dot(fitted),
        reduceTasks,
        shapes.fits(work, shape));
  }

  private int reduceTasks(Work work, Shape shape) {
    return switch (shape.kind()) {
      case AS_IT_IS -> work.reducers();
      case ONE_JVM -> Math.min(1, work.reducers());
      case CONTAINERS ->
          ReducerPacking.mostTasks(
              work.reducers(), work.sentBytes(), work.reduceSeconds(), shapes.reduceTaskBytes());
    };
  }

  /** Members have a sort buffer each, while the heap lasts. */
  private double sortBytes(Work work, Shape shape) {
    double one = io.machine().sortBufferBytes();
    double free = shapes.heapBytes(work, shape) - work.heapBytes() * Shapes.HEAP_PER_KEPT_BYTE;
    return Math.max(one, Math.min(one * work.members(), free * SORT_SHARE));
  }
}
