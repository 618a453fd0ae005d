package io.mrshare.yarn;

import io.mrshare.protocol.job.JobProgress;
import io.mrshare.report.Words;
import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.util.Daemon;
import org.apache.hadoop.yarn.api.records.ApplicationAccessType;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
import org.apache.hadoop.yarn.api.records.YarnApplicationState;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a {@link Placeholder} for each member with tags, so that a scheduler finds the member by
 * them and can kill it alone.
 */
final class Placeholders {
  private static final Logger LOG = LoggerFactory.getLogger(Placeholders.class);
  private static final long TICK_MILLIS = 500;

  /** How long they stay away to let an application past, and how often at most. */
  private static final Duration ABSENCE = Duration.ofSeconds(2);

  private static final Duration BETWEEN_ABSENCES = Duration.ofSeconds(30);

  private final YarnClient yarn = YarnClient.createYarnClient();
  private final String tag;
  private final Supplier<String> url;
  private final Map<JobID, Listed> listed = new ConcurrentHashMap<>();

  /** MRShare's applications that may still wait for their turn. */
  private final Set<ApplicationId> launched = ConcurrentHashMap.newKeySet();

  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(Daemon::new);
  private long lastAbsence = System.nanoTime() - BETWEEN_ABSENCES.toNanos();

  private static final class Listed {
    final Placeholder.Request request;
    final Runnable kill;
    volatile @Nullable JobProgress ending;

    /** Nothing while it is absent. */
    @Nullable Placeholder application;

    Listed(Placeholder.Request request, Runnable kill, Placeholder application) {
      this.request = request;
      this.kill = kill;
      this.application = application;
    }
  }

  /** {@code tag} is that of all the applications of this coordinator. */
  @SuppressWarnings("FutureReturnValueIgnored")
  Placeholders(Configuration site, String tag, Supplier<String> url) {
    this.tag = tag;
    this.url = url;
    YarnConfiguration conf = new YarnConfiguration(site);
    conf.setLong(YarnConfiguration.YARN_CLIENT_APPLICATION_CLIENT_PROTOCOL_POLL_INTERVAL_MS, 10);
    conf.setBoolean(YarnConfiguration.TIMELINE_SERVICE_ENABLED, false);
    yarn.init(conf);
    yarn.start();
    thread.scheduleWithFixedDelay(this::tick, TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** YARN refuses it where it would have refused the job. */
  void add(JobID id, JobConf job, boolean again, Runnable kill) throws IOException {
    Set<String> own = Set.copyOf(job.getTrimmedStringCollection(MRJobConfig.JOB_TAGS));
    Set<String> tags = new HashSet<>(own);
    if (tags.size()
        < job.getInt(
            YarnConfiguration.RM_APPLICATION_MAX_TAGS,
            YarnConfiguration.DEFAULT_RM_APPLICATION_MAX_TAGS)) {
      tags.add(tag);
    }
    Placeholder.Request request =
        new Placeholder.Request(
            id + " " + job.getJobName(),
            job.getQueueName(),
            tags,
            Map.of(
                ApplicationAccessType.VIEW_APP,
                job.get(MRJobConfig.JOB_ACL_VIEW_JOB, MRJobConfig.DEFAULT_JOB_ACL_VIEW_JOB),
                ApplicationAccessType.MODIFY_APP,
                job.get(MRJobConfig.JOB_ACL_MODIFY_JOB, MRJobConfig.DEFAULT_JOB_ACL_MODIFY_JOB)));
    try {
      List<ApplicationReport> earlier = again ? earlier(id, own) : List.of();
      if (!earlier.isEmpty()
          && earlier.get(0).getYarnApplicationState() == YarnApplicationState.KILLED) {
        kill.run();
        return;
      }
      listed.put(id, new Listed(request, kill, new Placeholder(yarn, request)));
      // Only now, so that a kill of the newest is never MRShare's own.
      for (ApplicationReport old : earlier) {
        yarn.killApplication(old.getApplicationId(), "a new coordinator has listed the job again");
      }
    } catch (YarnException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  /** It does not wait for YARN. */
  void end(JobID id, JobProgress progress) {
    Listed job = listed.get(id);
    if (job != null) {
      job.ending = progress;
    }
  }

  void launched(ApplicationId application) {
    launched.add(application);
  }

  /** Once the members have ended. */
  void close() throws IOException {
    thread.shutdown();
    try {
      if (thread.awaitTermination(1, TimeUnit.MINUTES)) {
        for (int tries = 0; !listed.isEmpty() && tries < 20; tries++) {
          tick();
          Thread.sleep(listed.isEmpty() ? 0 : TICK_MILLIS / 5);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    yarn.close();
  }

  /** The newest first. */
  private List<ApplicationReport> earlier(JobID id, Set<String> tags)
      throws IOException, YarnException {
    return yarn.getApplications(Set.of(Placeholder.TYPE), null, tags).stream()
        .filter(report -> report.getName().startsWith(id + " "))
        .sorted(Comparator.comparing(ApplicationReport::getApplicationId).reversed())
        .toList();
  }

  /**
   * A scheduler counts each against the queue's limits on applications. A group that waits behind
   * its members' placeholders would wait for ever, so they all leave for a moment.
   */
  private void tick() {
    if (isHeldUp() && System.nanoTime() - lastAbsence > BETWEEN_ABSENCES.toNanos()) {
      lastAbsence = System.nanoTime();
    }
    boolean absent = System.nanoTime() - lastAbsence < ABSENCE.toNanos();
    listed.forEach(
        (id, job) -> {
          try {
            if (!keep(job, absent)) {
              listed.remove(id);
            }
          } catch (IOException | YarnException | RuntimeException e) {
            LOG.warn("Cannot look after the placeholder of {}: {}", id, e.toString());
            if (job.ending != null) {
              listed.remove(id);
            }
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
          }
        });
  }

  /** Returns whether there is more to do for it. */
  private boolean keep(Listed job, boolean absent)
      throws IOException, YarnException, InterruptedException {
    JobProgress ending = job.ending;
    Placeholder application = job.application;
    if (application == null) {
      job.application = absent || ending != null ? null : new Placeholder(yarn, job.request);
      return ending == null;
    }
    Placeholder.Standing standing = application.look(url.get());
    if (standing == Placeholder.Standing.KILLED && (ending == null || !ending.hasEnded())) {
      job.kill.run();
    } else if (standing == Placeholder.Standing.RUNNING && (ending != null || absent)) {
      if (ending != null && ending.hasEnded()) {
        application.finish(
            FinalApplicationStatus.valueOf(ending.state().name()),
            Words.firstLine(ending.message()));
      } else {
        application.finish(
            FinalApplicationStatus.SUCCEEDED, "the job goes on under another application");
      }
      job.application = null;
      return ending == null;
    }
    return standing == Placeholder.Standing.STARTING || standing == Placeholder.Standing.RUNNING;
  }

  private boolean isHeldUp() {
    boolean held = false;
    for (ApplicationId application : listed.isEmpty() ? Set.<ApplicationId>of() : launched) {
      try {
        ApplicationReport report = yarn.getApplicationReport(application);
        held |=
            report.getYarnApplicationState() == YarnApplicationState.ACCEPTED
                && String.valueOf(report.getDiagnostics()).contains("not yet activated");
        if (report.getYarnApplicationState().compareTo(YarnApplicationState.ACCEPTED) > 0) {
          launched.remove(application);
        }
      } catch (IOException | YarnException | RuntimeException e) {
        LOG.warn("Cannot look at {}: {}", application, e.toString());
        launched.remove(application);
      }
    }
    if (listed.isEmpty()) {
      launched.clear();
    }
    return held;
  }
}
