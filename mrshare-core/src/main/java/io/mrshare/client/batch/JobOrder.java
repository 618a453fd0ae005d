package io.mrshare.client.batch;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The order that {@code after} imposes. */
final class JobOrder {
  private JobOrder() {}

  /** Each job after those that it waits for. Jobs in a cycle, or behind one, are left out. */
  static List<BatchJob> of(List<BatchJob> jobs) {
    List<BatchJob> order = new ArrayList<>();
    Map<String, List<BatchJob>> followers = new HashMap<>();
    Map<String, Integer> waits = new HashMap<>();
    Deque<BatchJob> free = new ArrayDeque<>();
    for (BatchJob job : jobs) {

      waits.put(job.name(), job.after().size());
      job.after()
          .forEach(
              earlier -> followers.computeIfAbsent(earlier, name -> new ArrayList<>()).add(job));
      if (job.after().isEmpty()) {
        free.add(job);
      }
    }
    while (!free.isEmpty()) {
      order.add(free.element());
      String done = free.remove().name();
      for (BatchJob follower : followers.getOrDefault(done, List.of())) {
        if (waits.merge(follower.name(), -1, Integer::sum) == 0) {
          free.add(follower);
        }
      }
    }
    return order;
  }

  /** Jobs that wait for each other, with the first repeated at the end; or none. */
  static List<BatchJob> findCycle(List<BatchJob> jobs) {
    Map<String, BatchJob> blocked = new LinkedHashMap<>();
    jobs.forEach(job -> blocked.put(job.name(), job));
    of(jobs).forEach(job -> blocked.remove(job.name()));
    if (blocked.isEmpty()) {
      return List.of();
    }
    // Every job left waits for another that is left, so following them must come round.
    List<BatchJob> path = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    BatchJob job = blocked.values().iterator().next();
    while (seen.add(job.name())) {
      path.add(job);
      job =
          job.after().stream().map(blocked::get).filter(Objects::nonNull).findFirst().orElseThrow();
    }
    path.add(job);
    return path.subList(path.indexOf(job), path.size());
  }
}
