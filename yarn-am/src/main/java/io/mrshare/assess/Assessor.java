package io.mrshare.assess;

import io.mrshare.hadoop.JobFiles;
import io.mrshare.plan.cost.Capacity;
import io.mrshare.plan.cost.CostModel;
import io.mrshare.plan.cost.IoModel;
import io.mrshare.plan.cost.Machine;
import io.mrshare.plan.cost.Terms;
import io.mrshare.report.Words;
import io.mrshare.settings.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.yarn.conf.YarnConfiguration;

/** Reads a history folder job by job, and holds one round at a time. */
public final class Assessor {
  /** So many jobs are read side by side. */
  private static final int CHUNK = 64;

  private final Configuration site;
  private final Duration window;
  private final int coresOfNode;
  private final Listener listener;
  private final Totals totals = new Totals();
  private final Set<String> hosts = new HashSet<>();
  private PastRound round = new PastRound();

  /** Is told what happens, in one thread. */
  public interface Listener {
    void progress(int read, int all);

    void warning(String text);

    void job(Assessment.Job job) throws IOException;
  }

  private record Reading(Optional<PastJob> job, Optional<String> damage) {}

  public Assessor(Configuration site, Duration window, int coresOfNode, Listener listener) {
    this.site = site;
    this.window = window;
    this.coresOfNode = coresOfNode;
    this.listener = listener;
  }

  public Assessment assess(FileSystem fs, Path folder) throws IOException {
    JobFiles.liftCounterLimits();
    List<HistoryFiles> found = HistoryFiles.find(fs, folder, listener::warning);
    List<HistoryFiles> all =
        IntStream.range(0, found.size())
            .filter(i -> i == 0 || !found.get(i).isCopyOf(found.get(i - 1)))
            .mapToObj(found::get)
            .toList();
    for (int from = 0; from < all.size(); from += CHUNK) {
      listener.progress(from, all.size());
      for (Reading reading :
          all.subList(from, Math.min(all.size(), from + CHUNK)).parallelStream()
              .map(files -> read(fs, files))
              .toList()) {
        take(reading);
      }
    }
    closeRound();
    return totals.result(nodes(), nodes() * coresOfNode, window);
  }

  private static Reading read(FileSystem fs, HistoryFiles files) {
    try {
      return new Reading(PastJob.read(fs, files), Optional.empty());
    } catch (IOException e) {
      return new Reading(Optional.empty(), Optional.of(Words.cause(e)));
    }
  }

  private void take(Reading reading) throws IOException {
    if (reading.damage.isPresent()) {
      totals.skipped++;
      listener.warning("skipping " + reading.damage.get());
    } else if (reading.job.isEmpty()) {
      totals.unsuccessful++;
    } else {
      PastJob job = reading.job.get();
      if (!round.takes(job, window)) {
        closeRound();
      }
      hosts.addAll(job.hosts());
      round.add(job);
    }
  }

  private void closeRound() throws IOException {
    int largestMb =
        site.getInt(
            YarnConfiguration.RM_SCHEDULER_MAXIMUM_ALLOCATION_MB,
            YarnConfiguration.DEFAULT_RM_SCHEDULER_MAXIMUM_ALLOCATION_MB);
    int largestCores =
        site.getInt(
            YarnConfiguration.RM_SCHEDULER_MAXIMUM_ALLOCATION_VCORES,
            YarnConfiguration.DEFAULT_RM_SCHEDULER_MAXIMUM_ALLOCATION_VCORES);
    Capacity capacity =
        new Capacity(
            false,
            nodes() * coresOfNode,
            Math.min(coresOfNode, largestCores),
            largestMb,
            largestMb);
    List<PastRound.Group> groups =
        round.plan(
            new CostModel(
                new IoModel(Machine.YARN),
                Terms.UNFITTED,
                Terms.UNFITTED,
                Settings.shapes(site, capacity)),
            site);
    totals.addTime(round.busySeconds(), PastRound.busySeconds(groups, capacity.cores()));
    for (PastRound.Group group : groups) {
      for (Assessment.Job job : totals.add(group)) {
        listener.job(job);
      }
    }
    round = new PastRound();
  }

  /** Those that have run a map so far. */
  private int nodes() {
    return Math.max(1, hosts.size());
  }
}
