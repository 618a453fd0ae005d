package io.mrshare.yarn;

import io.mrshare.coordinator.engine.Helpers;
import io.mrshare.coordinator.engine.MachineLoad;
import io.mrshare.coordinator.engine.StagedJob;
import java.io.Closeable;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.yarn.api.protocolrecords.AllocateResponse;
import org.apache.hadoop.yarn.api.records.Container;
import org.apache.hadoop.yarn.api.records.ContainerLaunchContext;
import org.apache.hadoop.yarn.api.records.ContainerStatus;
import org.apache.hadoop.yarn.api.records.Priority;
import org.apache.hadoop.yarn.api.records.QueueInfo;
import org.apache.hadoop.yarn.client.api.AMRMClient;
import org.apache.hadoop.yarn.client.api.NMClient;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Helpers as containers of MRShare's own application. */
final class YarnHelpers implements Helpers, Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(YarnHelpers.class);

  /**
   * A request is pending for a heartbeat even where there is room, and so is one for which a helper
   * has just made way.
   */
  private static final int PENDING_LOOKS = 5;

  private final AMRMClient<AMRMClient.ContainerRequest> resourceManager;
  private final NMClient nodes;
  private final YarnClient yarn;
  private final QueueRoom room;
  private final String queue;
  private final String host;
  private final MachineLoad load = new MachineLoad();
  private final ExecutorService calls = Executors.newCachedThreadPool();
  private final Map<Long, Box> boxes = new HashMap<>();
  private long requests;
  private int pendingLooks;
  private int nodeCount;

  /** The clients have been started. */
  YarnHelpers(
      AMRMClient<AMRMClient.ContainerRequest> resourceManager,
      NMClient nodes,
      YarnClient yarn,
      QueueRoom room,
      String queue,
      String host) {
    this.resourceManager = resourceManager;
    this.nodes = nodes;
    this.yarn = yarn;
    this.room = room;
    this.queue = queue;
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
  public int freeSlots(StagedJob job, TaskType type) {
    long asked =
        wanted().stream().mapToLong(box -> box.request.getCapability().getMemorySize()).sum();
    return (int)
        ((room.freeMb() - asked)
            / QueueRoom.roundUp(
                new HelperLaunch(job.conf(), type).size().getMemorySize(), job.conf()));
  }

  @Override
  public synchronized Helper start(StagedJob job, TaskType type, String name) {
    HelperLaunch launch = new HelperLaunch(job.conf(), type);
    Box box =
        new Box(
            new AMRMClient.ContainerRequest(
                launch.size(), null, null, Priority.newInstance(1), ++requests),
            () -> launch.context(name, job.credentials()));
    boxes.put(requests, box);
    resourceManager.addContainerRequest(box.request);
    return box;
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
      if (boxes
          .values()
          .removeIf(
              box ->
                  box.container != null && box.container.getId().equals(ended.getContainerId()))) {
        LOG.warn(
            "The helper in {} has ended with status {}: {}",
            ended.getContainerId(),
            ended.getExitStatus(),
            ended.getDiagnostics());
      }
    }
  }

  @Override
  public void close() {
    calls.shutdownNow();
  }

  private synchronized List<Box> wanted() {
    return boxes.values().stream().filter(box -> box.container == null).toList();
  }

  /** A request, and then its container. */
  private final class Box implements Helper {
    final AMRMClient.ContainerRequest request;
    @Nullable Container container;
    private final Callable<ContainerLaunchContext> context;

    Box(AMRMClient.ContainerRequest request, Callable<ContainerLaunchContext> context) {
      this.request = request;
      this.context = context;
    }

    void launch(Container granted) {
      try {
        nodes.startContainer(granted, context.call());
      } catch (Exception e) {
        LOG.warn("Cannot start a helper in {}", granted.getId(), e);
        stop();
      }
    }

    @Override
    public boolean isAlive() {
      synchronized (YarnHelpers.this) {
        return boxes.containsKey(request.getAllocationRequestId());
      }
    }

    @Override
    public void stop() {
      synchronized (YarnHelpers.this) {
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
