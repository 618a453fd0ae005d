package io.mrshare.yarn;

import static java.util.Objects.requireNonNullElse;

import io.mrshare.coordinator.eligibility.OwnSettings;
import io.mrshare.coordinator.engine.JobPublisher;
import io.mrshare.protocol.job.JobProgress;
import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TypeConverter;
import org.apache.hadoop.mapreduce.v2.api.records.JobReport;
import org.apache.hadoop.mapreduce.v2.api.records.JobState;
import org.apache.hadoop.mapreduce.v2.app.JobEndNotifier;
import org.apache.hadoop.mapreduce.v2.util.MRWebAppUtil;
import org.apache.hadoop.yarn.api.records.ContainerId;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.apache.hadoop.yarn.util.Records;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The ResourceManager, the history server and a job's URL, as a MapReduce application uses them.
 */
final class YarnPublisher implements JobPublisher {
  private static final Logger LOG = LoggerFactory.getLogger(YarnPublisher.class);

  final Placeholders placeholders;
  private final YarnClient yarn;
  private final ContainerId master;
  private final JobHistoryWriter history;
  private volatile String page = "";

  /** {@code master} is the container of this process. */
  YarnPublisher(Configuration site, YarnClient yarn, ContainerId master) {
    this.yarn = yarn;
    this.master = master;
    history = new JobHistoryWriter(site, master);
    placeholders =
        new Placeholders(
            site,
            MasterLaunch.tag(master.getApplicationAttemptId().getApplicationId()),
            this::trackingUrl);
  }

  /** That of MRShare's own application. */
  @Override
  public String trackingUrl() {
    if (page.isEmpty()) {
      try {
        page =
            requireNonNullElse(
                yarn.getApplicationReport(master.getApplicationAttemptId().getApplicationId())
                    .getTrackingUrl(),
                "");
      } catch (IOException | YarnException e) {
        LOG.warn("Cannot learn this application's page: {}", e.toString());
      }
    }
    return page;
  }

  @Override
  public void list(JobID id, JobConf conf, boolean again, Runnable kill) throws IOException {
    if (!conf.getTrimmedStringCollection(MRJobConfig.JOB_TAGS).stream()
        .allMatch(OwnSettings::choosesQueue)) {
      placeholders.add(id, conf, again, kill);
    }
  }

  @Override
  public void unlist(JobID id, JobProgress progress) {
    placeholders.end(id, progress);
  }

  @Override
  public String record(Ended job) throws IOException, InterruptedException {
    history.write(job);
    return MRWebAppUtil.getApplicationWebURLOnJHSWithScheme(
        job.conf(), TypeConverter.toYarn(job.id()).getAppId());
  }

  @Override
  public void notifyEnd(Ended job) throws InterruptedException {
    JobReport report = Records.newRecord(JobReport.class);
    report.setJobId(TypeConverter.toYarn(job.id()));
    report.setJobState(JobState.valueOf(job.outcome().state().name()));
    JobEndNotifier notifier = new JobEndNotifier();
    notifier.setConf(job.conf());
    notifier.notify(report);
  }
}
