package io.mrshare.coordinator.planning;

import io.mrshare.coordinator.engine.Engine;
import io.mrshare.coordinator.members.GroupEstimate;
import io.mrshare.plan.cost.Capacity;
import io.mrshare.settings.Settings;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;

/**
 * How many groups run at a time. The others wait where they can still take more members.
 *
 * @param all of both kinds
 * @param spare how many more workers a quick group may have while all are busy with long ones
 */
public record Places(int all, int applications, int workers, int spare) {
  /** A group that is predicted to take less does not wait for long ones. */
  private static final double QUICK_SECONDS = 5;

  private static final int MOST_WORKERS = 32;

  static Places of(Configuration site, Capacity capacity, Engine engine) {
    int engineDefault = engine.defaultMaxGroups();
    Optional<Integer> given = Settings.maxGroups(site);
    int applications = given.orElse(engineDefault);
    int workers =
        given.orElse(
            capacity.embedded()
                ? engineDefault
                : Math.min(
                    Math.min(MOST_WORKERS, engine.roomForWorkers()),
                    2 * capacity.cores() / capacity.taskThreads()));
    Optional<Integer> givenWorkers = Settings.maxWorkers(site);
    workers = givenWorkers.orElse(workers);
    return new Places(
        given.orElse(
            capacity.embedded() ? Math.max(applications, workers) : applications + workers),
        applications,
        workers,
        given.or(() -> givenWorkers).isEmpty() ? 1 : 0);
  }

  /** Whether the group may start beside those that run. */
  public boolean admit(GroupEstimate group, List<GroupEstimate> running) {
    List<GroupEstimate> alike =
        running.stream().filter(other -> other.onWorker() == group.onWorker()).toList();
    int more =
        group.onWorker() && isQuick(group) && alike.stream().noneMatch(Places::isQuick) ? spare : 0;
    return running.size() < all + more
        && alike.size() < (group.onWorker() ? workers : applications) + more;
  }

  private static boolean isQuick(GroupEstimate group) {
    return group.prediction().seconds() < QUICK_SECONDS;
  }
}
