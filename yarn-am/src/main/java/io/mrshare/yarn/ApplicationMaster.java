package io.mrshare.yarn;

import io.mrshare.coordinator.Coordinator;
import io.mrshare.protocol.CoordinatorServer;
import io.mrshare.report.State;
import io.mrshare.rpc.AccessKey;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.yarn.api.ApplicationConstants;
import org.apache.hadoop.yarn.api.protocolrecords.AllocateResponse;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.api.records.ContainerId;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
import org.apache.hadoop.yarn.client.api.AMRMClient;
import org.apache.hadoop.yarn.client.api.NMClient;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Hosts the coordinator of one batch, and ends as that batch does. */
public final class ApplicationMaster {
  private static final Logger LOG = LoggerFactory.getLogger(ApplicationMaster.class);

  /** A runner that has been silent this long is gone, and its drivers with it. */
  static final Duration LEASE = Duration.ofMinutes(1);

  /** It asks the ResourceManager at every tick while it is waiting for containers. */
  private static final long TICK_MILLIS = 100;

  private static final int TICKS_PER_HEARTBEAT = 10;

  private ApplicationMaster() {}

  /** What the heartbeat watches. */
  interface Batch {
    Future<State> stopped();

    Duration silence();

    float progress() throws InterruptedException;

    /** Whether containers have been asked for. */
    boolean isWaiting();
  }

  /** How the application ends. */
  record Ending(FinalApplicationStatus status, String message) {}

  public static void main(String[] args) {
    boolean clean = false;
    try {
      Configuration conf = new YarnConfiguration(new JobConf());
      conf.addResource(MasterLaunch.SETTINGS);
      UserGroupInformation.setConfiguration(conf);
      run(conf);
      clean = true;
    } catch (IOException | YarnException | InterruptedException | RuntimeException e) {
      LOG.error("The ApplicationMaster failed", e);
    } finally {
      System.exit(clean ? 0 : 1);
    }
  }

  private static void run(Configuration conf)
      throws IOException, YarnException, InterruptedException {
    String host = System.getenv(ApplicationConstants.Environment.NM_HOST.name());
    ApplicationId id =
        ContainerId.fromString(System.getenv(ApplicationConstants.Environment.CONTAINER_ID.name()))
            .getApplicationAttemptId()
            .getApplicationId();
    AccessKey key =
        new AccessKey(
            UserGroupInformation.getCurrentUser()
                .getCredentials()
                .getSecretKey(MasterLaunch.KEY_ALIAS));
    QueueRoom room = new QueueRoom();
    String queue = conf.get(MRJobConfig.QUEUE_NAME, YarnConfiguration.DEFAULT_QUEUE_NAME);
    try (AMRMClient<AMRMClient.ContainerRequest> resourceManager =
            started(AMRMClient.createAMRMClient(), conf);
        NMClient nodes = started(NMClient.createNMClient(), conf);
        YarnClient yarn = started(YarnClient.createYarnClient(), conf);
        YarnHelpers helpers = new YarnHelpers(resourceManager, nodes, yarn, room, queue, host)) {
      // The application's end takes its containers with it.
      nodes.cleanupRunningContainersOnStop(false);
      Coordinator coordinator =
          new Coordinator(new YarnEngine(conf, MasterLaunch.tag(id), room, helpers), conf);
      CoordinatorServer server = new CoordinatorServer(coordinator, key, host, conf);
      room.setLargestContainer(
          resourceManager
              .registerApplicationMaster(host, server.port(), "")
              .getMaximumResourceCapability());
      Ending ending =
          new Ending(FinalApplicationStatus.FAILED, "the ApplicationMaster failed; see its log");
      try (coordinator) {
        ending =
            heartbeat(
                resourceManager,
                batchOf(coordinator, server, helpers),
                response -> {
                  room.setHeadroom(response.getAvailableResources().getMemorySize());
                  helpers.update(response);
                });
      } finally {
        resourceManager.unregisterApplicationMaster(ending.status, ending.message, "");
      }
    }
  }

  static Ending heartbeat(
      AMRMClient<?> resourceManager, Batch batch, Consumer<AllocateResponse> listener)
      throws IOException, YarnException, InterruptedException {
    for (long tick = 0; batch.silence().compareTo(LEASE) < 0; tick++) {
      if (tick % TICKS_PER_HEARTBEAT == 0 || batch.isWaiting()) {
        listener.accept(resourceManager.allocate(batch.progress()));
      }
      try {
        return switch (batch.stopped().get(TICK_MILLIS, TimeUnit.MILLISECONDS)) {
          case SUCCEEDED -> new Ending(FinalApplicationStatus.SUCCEEDED, "");
          case KILLED -> new Ending(FinalApplicationStatus.KILLED, "the run was interrupted");
          default ->
              new Ending(
                  FinalApplicationStatus.FAILED, "a job of the batch failed; see its report");
        };
      } catch (TimeoutException e) {
        LOG.trace("The batch is still running");
      } catch (ExecutionException e) {
        throw new IOException(e);
      }
    }
    return new Ending(FinalApplicationStatus.KILLED, "the process that ran the batch is gone");
  }

  private static <T extends org.apache.hadoop.service.Service> T started(
      T client, Configuration conf) {
    client.init(conf);
    client.start();
    return client;
  }

  private static Batch batchOf(
      Coordinator coordinator, CoordinatorServer server, YarnHelpers helpers) {
    return new Batch() {
      @Override
      public boolean isWaiting() {
        return helpers.isWaiting();
      }

      @Override
      public Future<State> stopped() {
        return server.stopped();
      }

      @Override
      public Duration silence() {
        return server.silence();
      }

      @Override
      public float progress() throws InterruptedException {
        return (float)
            coordinator.snapshot(-1, Duration.ZERO).members().stream()
                .mapToDouble(member -> member.state().hasEnded() ? 1 : member.progress())
                .average()
                .orElse(0);
      }
    };
  }
}
