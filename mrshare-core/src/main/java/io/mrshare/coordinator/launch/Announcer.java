package io.mrshare.coordinator.launch;

import io.mrshare.coordinator.engine.JobPublisher;
import io.mrshare.coordinator.engine.RecordedTasks;
import io.mrshare.coordinator.engine.Tasks;
import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.members.MemberSnapshot;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.util.Daemon;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Follows each member for the {@link JobPublisher}, unless it comes to run as it is. */
public final class Announcer {
  private static final Logger LOG = LoggerFactory.getLogger(Announcer.class);
  private static final int WRITERS = 4;
  private static final Duration LAST_WAIT = Duration.ofSeconds(20);

  private final JobPublisher publisher;
  private final Map<Member, JobConf> followed = new ConcurrentHashMap<>();
  private final ExecutorService records = Executors.newFixedThreadPool(WRITERS, Daemon::new);

  /** A URL that does not answer holds up no other. */
  private final ExecutorService notifications = Executors.newCachedThreadPool(Daemon::new);

  public Announcer(JobPublisher publisher) {
    this.publisher = publisher;
  }

  /** As {@link JobPublisher#list}. */
  public void follow(Member member, boolean again, Runnable kill) throws IOException {
    JobConf conf = member.job().conf();
    publisher.list(member.id, conf, again, kill);
    followed.put(member, conf);
    String url = publisher.trackingUrl();
    member.changeRun(run -> run.withProgress(url, run.mapsEnd()));
    member.whenEnded(() -> ended(member));
  }

  /** Hadoop does it all for this one now, or it was refused after all. */
  public void leave(Member member) {
    followed.remove(member);
    publisher.unlist(member.id, member.progress());
  }

  /** Once the members have ended. It waits only so long for what is under way. */
  public void close() throws InterruptedException {
    long deadline = System.nanoTime() + LAST_WAIT.toNanos();
    for (ExecutorService threads : List.of(records, notifications)) {
      threads.shutdown();
      threads.awaitTermination(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
    }
  }

  /** On the event loop. */
  private void ended(Member member) {
    JobConf conf = followed.remove(member);
    if (conf != null && !records.isShutdown()) {
      publisher.unlist(member.id, member.progress());
      records.execute(() -> record(member, conf));
    }
  }

  /** The notification comes last, since whoever gets it will ask for the record. */
  private void record(Member member, JobConf conf) {
    MemberSnapshot end = member.now();
    Tasks tasks = RecordedTasks.none();
    try {
      tasks = end.run().tasks().get();
      String url = publisher.record(describe(member, conf, tasks));
      member.changeRun(run -> run.withProgress(url, run.mapsEnd()));
    } catch (IOException | RuntimeException e) {
      LOG.warn("The history server will not know {}", member.name, e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    JobPublisher.Ended job = describe(member, conf, tasks);
    if (!conf.getTrimmed(MRJobConfig.MR_JOB_END_NOTIFICATION_URL, "").isEmpty()) {
      notifications.execute(
          () -> {
            try {
              publisher.notifyEnd(job);
            } catch (InterruptedException e) {
              Thread.currentThread().interrupt();
            }
          });
    }
  }

  private static JobPublisher.Ended describe(Member member, JobConf conf, Tasks tasks) {
    return new JobPublisher.Ended(
        member.id, conf, member.progress(), member.submitted, member.now().finished(), tasks);
  }
}
