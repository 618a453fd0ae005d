package io.mrshare.yarn;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.mrshare.coordinator.engine.Execution;
import io.mrshare.coordinator.engine.MachineLoad;
import io.mrshare.coordinator.engine.WorkerSite;
import io.mrshare.coordinator.engine.WorkerSpec;
import io.mrshare.report.Words;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.v2.LogParams;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.yarn.api.ApplicationConstants;
import org.apache.hadoop.yarn.api.protocolrecords.AllocateResponse;
import org.apache.hadoop.yarn.api.records.Container;
import org.apache.hadoop.yarn.api.records.ContainerId;
import org.apache.hadoop.yarn.api.records.ContainerLaunchContext;
import org.apache.hadoop.yarn.api.records.ContainerState;
import org.apache.hadoop.yarn.api.records.ContainerStatus;
import org.apache.hadoop.yarn.api.records.PreemptionMessage;
import org.apache.hadoop.yarn.api.records.Priority;
import org.apache.hadoop.yarn.api.records.QueueInfo;
import org.apache.hadoop.yarn.client.api.AMRMClient;
import org.apache.hadoop.yarn.client.api.NMClient;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.apache.hadoop.yarn.webapp.util.WebAppUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Workers as containers of MRShare's own application. */
final class YarnWorkers implements WorkerSite, Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(YarnWorkers.class);

  /**
   * A request is pending for a heartbeat even where there is room, and so is one for which a worker
   * has just made way.
   */
  private static final int PENDING_LOOKS = 5;

  private static final Duration KILLING = Duration.ofSeconds(20);

  private final String user =
      requireNonNullElse(System.getenv(ApplicationConstants.Environment.USER.name()), "");
  private final AMRMClient<AMRMClient.ContainerRequest> resourceManager;
  private final NMClient nodes;
  private final YarnClient yarn;
  private final QueueRoom room;
  private final Configuration conf;
  private final String queue;
  private final String host;
  private final MachineLoad load = new MachineLoad();
  private final ExecutorService calls = Executors.newCachedThreadPool();
  private final Map<Long, Box> boxes = new HashMap<>();
  private long requests;
  private int pendingLooks;
  private int nodeCount;

  /** The clients have been started. */
  YarnWorkers(
      AMRMClient<AMRMClient.ContainerRequest> resourceManager,
      NMClient nodes,
      YarnClient yarn,
      QueueRoom room,
      Configuration conf,
      String host) {
    this.resourceManager = resourceManager;
    this.nodes = nodes;
    this.yarn = yarn;
    this.room = room;
    this.conf = conf;
    queue = conf.get(MRJobConfig.QUEUE_NAME, YarnConfiguration.DEFAULT_QUEUE_NAME);
    this.host = host;
  }

  /**
   * A site's own estimator stays. The class is named, since a client's class path lacks its
   * superclass.
   */
  @Override
  public void prepare(Configuration group) {
    group.setIfUnset(MRJobConfig.MR_AM_TASK_ESTIMATOR, "io.mrshare.yarn.HelpedTaskEstimator");
  }

  @Override
  public String host() {
    return host;
  }

  @Override
  public double startSeconds() {
    return 4;
  }

  /**
   * YARN's slots are what counts. But where this node is the only one, its real cores are known
   * too.
   */
  @Override
  public Room room() throws IOException {
    try {
      nodeCount = nodeCount == 0 ? yarn.getYarnClusterMetrics().getNumNodeManagers() : nodeCount;
      QueueInfo info = yarn.getQueueInfo(queue);
      long pending =
          info == null || info.getQueueStatistics() == null
              ? 0
              : info.getQueueStatistics().getPendingContainers() - wanted().size();
      pendingLooks = pending > 0 ? pendingLooks + 1 : 0;
      return new Room(
          nodeCount == 1 ? load.idleCores() : Double.POSITIVE_INFINITY,
          pendingLooks > 0 && pendingLooks % PENDING_LOOKS == 0 ? (int) pending : 0);
    } catch (YarnException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  @Override
  public int free(WorkerSpec spec) {
    long asked =
        wanted().stream().mapToLong(box -> box.request.getCapability().getMemorySize()).sum();
    return (int) ((room.freeMb() - asked) / QueueRoom.roundUp(spec.memoryMb(), conf));
  }

  @Override
  public synchronized Jvm start(WorkerSpec spec, List<String> arguments, Credentials credentials) {
    Box box =
        new Box(
            new AMRMClient.ContainerRequest(
                org.apache.hadoop.yarn.api.records.Resource.newInstance(
                    spec.memoryMb(), spec.cores()),
                null,
                null,
                Priority.newInstance(1),
                ++requests),
            () ->
                WorkerLaunch.context(
                    spec,
                    arguments,
                    new org.apache.hadoop.fs.Path(conf.get(MasterLaunch.JAR_PATH)),
                    credentials));
    boxes.put(requests, box);
    resourceManager.addContainerRequest(box.request);
    return box;
  }

  @Override
  public Optional<Execution> adopt(String id) throws IOException {
    AdoptedWorker worker = new AdoptedWorker(yarn, ContainerId.fromString(id));
    return worker.isAlive() ? Optional.of(worker) : Optional.empty();
  }

  /** Whether the ResourceManager should be asked again soon. */
  boolean isWaiting() {
    return !wanted().isEmpty();
  }

  /** Takes the ResourceManager's answer to a heartbeat. */
  synchronized void update(AllocateResponse response) {
    for (Container container : response.getAllocatedContainers()) {
      Box box = boxes.get(container.getAllocationRequestId());
      if (box == null || box.container != null) {
        resourceManager.releaseAssignedContainer(container.getId());
      } else {
        resourceManager.removeContainerRequest(box.request);
        box.container = container;
        calls.execute(() -> box.launch(container));
      }
    }
    for (ContainerStatus ended : response.getCompletedContainersStatuses()) {
      boxOf(ended.getContainerId())
          .ifPresent(
              box -> {
                boxes.remove(box.request.getAllocationRequestId());
                box.ending =
                    "exited with status "
                        + ended.getExitStatus()
                        + (ended.getExitStatus() < 0
                            ? " (" + Words.firstLine(ended.getDiagnostics()) + ")"
                            : "");
              });
    }
    PreemptionMessage preemption = response.getPreemptionMessage();
    if (preemption != null) {
      Stream.concat(
              Stream.ofNullable(preemption.getStrictContract())
                  .flatMap(contract -> contract.getContainers().stream()),
              Stream.ofNullable(preemption.getContract())
                  .flatMap(contract -> contract.getContainers().stream()))
          .forEach(wanted -> boxOf(wanted.getId()).ifPresent(box -> box.preempted = true));
    }
    room.setHeld(
        boxes.values().stream()
            .filter(Box::isPlaced)
            .mapToLong(box -> box.request.getCapability().getMemorySize())
            .sum());
  }

  private Optional<Box> boxOf(ContainerId id) {
    return boxes.values().stream()
        .filter(box -> box.container != null && box.container.getId().equals(id))
        .findFirst();
  }

  @Override
  public void close() {
    calls.shutdownNow();
  }

  private synchronized List<Box> wanted() {
    return boxes.values().stream().filter(box -> box.container == null).toList();
  }

  /** A request, and then its container. */
  private final class Box implements Jvm {
    final AMRMClient.ContainerRequest request;
    volatile @Nullable Container container;
    volatile boolean preempted;
    volatile String ending = "was stopped";
    private final Callable<ContainerLaunchContext> context;

    Box(AMRMClient.ContainerRequest request, Callable<ContainerLaunchContext> context) {
      this.request = request;
      this.context = context;
    }

    void launch(Container granted) {
      try {
        nodes.startContainer(granted, context.call());
      } catch (Exception e) {
        LOG.warn("Cannot start a worker in {}", granted.getId(), e);
        ending = "could not be launched: " + Words.cause(e);
        stop();
      }
    }

    @Override
    public boolean isAlive() {
      synchronized (YarnWorkers.this) {
        return boxes.containsKey(request.getAllocationRequestId());
      }
    }

    @Override
    public boolean isPlaced() {
      return container != null;
    }

    @Override
    public boolean isPreempted() {
      return preempted;
    }

    @Override
    public String ending() {
      return ending;
    }

    @Override
    public String id() {
      return requireNonNull(container).getId().toString();
    }

    @Override
    public String log(String title) {
      return WebAppUtils.getRunningLogURL(
              WebAppUtils.getHttpSchemePrefix(conf)
                  + requireNonNull(container).getNodeHttpAddress(),
              id(),
              user)
          + "/"
          + title
          + ".log/?start=0";
    }

    @Override
    public Optional<LogParams> containerLogs() {
      return Optional.ofNullable(container)
          .map(
              granted ->
                  new LogParams(
                      id(),
                      granted.getId().getApplicationAttemptId().getApplicationId().toString(),
                      granted.getNodeId().toString(),
                      user));
    }

    /** The ResourceManager calls a container complete before its node has ended it. */
    @Override
    public void kill() throws InterruptedException {
      Container granted = requireNonNull(container);
      try {
        nodes.stopContainer(granted.getId(), granted.getNodeId());
        long start = System.nanoTime();
        while (nodes.getContainerStatus(granted.getId(), granted.getNodeId()).getState()
                != ContainerState.COMPLETE
            && System.nanoTime() - start < KILLING.toNanos()) {
          Thread.sleep(50);
        }
      } catch (IOException | YarnException e) {
        LOG.info("The node knows nothing of {}: {}", granted.getId(), e.toString());
      } finally {
        stop();
      }
    }

    @Override
    public void stop() {
      synchronized (YarnWorkers.this) {
        if (boxes.remove(request.getAllocationRequestId()) != null && container == null) {
          resourceManager.removeContainerRequest(request);
        } else if (container != null) {
          // The node ends a container that has been given back.
          resourceManager.releaseAssignedContainer(container.getId());
        }
      }
    }
  }
}
