package io.mrshare.yarn;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.security.PrivilegedExceptionAction;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.yarn.api.records.ApplicationAccessType;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.apache.hadoop.yarn.api.records.ApplicationSubmissionContext;
import org.apache.hadoop.yarn.api.records.ContainerLaunchContext;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
import org.apache.hadoop.yarn.api.records.YarnApplicationState;
import org.apache.hadoop.yarn.client.api.AMRMClient;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.jspecify.annotations.Nullable;

/** An unmanaged application that has one member's tags and no container. Not thread-safe. */
final class Placeholder {
  static final String TYPE = "MRSHARE-JOB";

  /** YARN fails an application that is silent for ten minutes. */
  private static final Duration HEARTBEAT = Duration.ofSeconds(30);

  private final YarnClient yarn;
  private final ApplicationId id;
  private final UserGroupInformation user;
  private @Nullable AMRMClient<AMRMClient.ContainerRequest> master;
  private long lastHeartbeat;

  /** What YARN says of it. */
  enum Standing {
    STARTING,
    RUNNING,
    KILLED,
    GONE
  }

  /** What it is submitted with. Its name begins with the member's id. */
  record Request(
      String name, String queue, Set<String> tags, Map<ApplicationAccessType, String> access) {}

  Placeholder(YarnClient yarn, Request request) throws IOException, YarnException {
    this.yarn = yarn;
    ApplicationSubmissionContext context =
        yarn.createApplication().getApplicationSubmissionContext();
    context.setApplicationName(request.name);
    context.setApplicationType(TYPE);
    context.setApplicationTags(request.tags);
    context.setQueue(request.queue);
    context.setUnmanagedAM(true);
    context.setAMContainerSpec(
        ContainerLaunchContext.newInstance(null, null, null, null, null, request.access));
    id = yarn.submitApplication(context);
    user = UserGroupInformation.createRemoteUser(id.toString());
  }

  /** Also registers it when YARN allows, and keeps it alive. */
  Standing look(String url) throws IOException, YarnException, InterruptedException {
    ApplicationReport report = yarn.getApplicationReport(id);
    if (YarnSession.ENDED.contains(report.getYarnApplicationState())) {
      close();
      return report.getYarnApplicationState() == YarnApplicationState.KILLED
          ? Standing.KILLED
          : Standing.GONE;
    } else if (master == null && report.getAMRMToken() != null) {
      user.addToken(yarn.getAMRMToken(id));
      master =
          as(
              () -> {
                AMRMClient<AMRMClient.ContainerRequest> client = AMRMClient.createAMRMClient();
                client.init(new YarnConfiguration(yarn.getConfig()));
                client.start();
                client.registerApplicationMaster("", -1, url);
                return client;
              });
      lastHeartbeat = System.nanoTime();
    } else if (master != null && System.nanoTime() - lastHeartbeat > HEARTBEAT.toNanos()) {
      as(() -> requireNonNull(master).allocate(0));
      lastHeartbeat = System.nanoTime();
    }
    return master == null ? Standing.STARTING : Standing.RUNNING;
  }

  /** Once it is running. */
  void finish(FinalApplicationStatus status, String message)
      throws IOException, InterruptedException {
    as(
        () -> {
          requireNonNull(master).unregisterApplicationMaster(status, message, null);
          return status;
        });
    close();
  }

  private void close() throws IOException {
    if (master != null) {
      master.close();
      master = null;
    }
  }

  private <T> T as(PrivilegedExceptionAction<T> call) throws IOException, InterruptedException {
    return user.doAs(call);
  }
}
