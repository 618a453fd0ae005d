package io.mrshare.coordinator.stragglers;

import io.mrshare.coordinator.workers.Helpers;
import io.mrshare.settings.Settings;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.JobID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The helpers of a run, each for one kind of task. Times are the report's. Not thread-safe. */
final class HelperPool {
  private static final Logger LOG = LoggerFactory.getLogger(HelperPool.class);
  private static final double START_LIMIT_SECONDS = 90;
  private static final int MAX_FAILED_STARTS = 3;

  private final Helpers site;
  private final int most;
  private final double idleLimit;
  private final Map<String, Entry> helpers = new LinkedHashMap<>();
  private int names;

  /** Tasks of one group whose JVMs are alike. It is equal only to itself. */
  static final class Kind {
    final Helpers.Need need;
    private int failedStarts;

    Kind(Helpers.Need need) {
      this.need = need;
    }

    JobID job() {
      return need.group().id();
    }

    /** The ids of Hadoop's two APIs are never equal to each other. */
    boolean isOf(JobID job) {
      return job().compareTo(job) == 0;
    }

    /** Whether its helpers keep failing to start. */
    boolean isHopeless() {
      return failedStarts >= MAX_FAILED_STARTS;
    }
  }

  /** One helper. */
  static final class Entry {
    final String name;
    final Kind kind;
    final double launched;

    /** When it first asked for work. */
    double ready = Double.POSITIVE_INFINITY;

    double idleSince;
    boolean busy;
    boolean used;

    /** Whether it is to leave once it has given its range up. */
    boolean yielding;

    private final Helpers.Helper process;

    private Entry(String name, Kind kind, double launched, Helpers.Helper process) {
      this.name = name;
      this.kind = kind;
      this.launched = launched;
      this.process = process;
    }

    boolean isStarting() {
      return Double.isInfinite(ready);
    }

    boolean isIdle() {
      return !isStarting() && !busy;
    }
  }

  HelperPool(Helpers site, Configuration settings) {
    this.site = site;
    most = Settings.maxHelpers(settings);
    idleLimit = Settings.helperIdleTime(settings).toMillis() / 1000.0;
  }

  Optional<Entry> find(String name) {
    return Optional.ofNullable(helpers.get(name));
  }

  List<Entry> all(Predicate<Entry> wanted) {
    return helpers.values().stream().filter(wanted).toList();
  }

  /**
   * How many more the setting allows. Idle helpers of other kinds would make way, here and below.
   */
  int allowed(Kind kind) {
    return kind.isHopeless() ? 0 : most - helpers.size() + idleOthers(kind).size();
  }

  /** How many more there is room for. */
  int free(Kind kind) {
    return Math.min(allowed(kind), site.freeSlots(kind.need) + idleOthers(kind).size());
  }

  void start(Kind kind, int count, double now) {
    for (int left = Math.min(count, allowed(kind)); left > 0; left--) {
      if (helpers.size() >= most || site.freeSlots(kind.need) <= 0) {
        idleOthers(kind).stream().findFirst().ifPresent(this::stop);
      }
      String name = "helper-" + ++names;
      try {
        helpers.put(name, new Entry(name, kind, now, site.start(kind.need, name)));
      } catch (IOException | RuntimeException e) {
        LOG.warn("Cannot start {}", name, e);
        kind.failedStarts++;
      }
    }
  }

  void stop(Entry helper) {
    helpers.remove(helper.name);
    helper.process.stop(helper.busy);
  }

  /** Lets go of those that have died, have not started in time, or have been idle too long. */
  List<Entry> sweep(double now) {
    List<Entry> gone =
        all(
            helper ->
                !helper.process.isAlive()
                    || (helper.isStarting() && now - helper.launched > START_LIMIT_SECONDS)
                    || (helper.isIdle() && now - helper.idleSince > idleLimit));
    for (Entry helper : gone) {
      helper.kind.failedStarts += helper.isStarting() ? 1 : 0;
      stop(helper);
    }
    return gone;
  }

  private List<Entry> idleOthers(Kind kind) {
    return all(helper -> helper.isIdle() && !helper.kind.equals(kind));
  }
}
