package io.mrshare.plan.grouping;

import io.mrshare.plan.cost.SharingIds;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Finds the jobs whose map output overlaps enough to be sorted once, and measures the γ of Nykiel
 * et al. (section 7.2).
 */
public final class Pools {
  /** A pair's members are the bits of a long. */
  public static final int MAX_MEMBERS = Long.SIZE;

  /**
   * A job joins if the pool has this much of its output already. With less, reading past the
   * others' pairs costs it more than it saves.
   */
  private static final double LEAST_SHARE = 0.5;

  private Pools() {}

  /**
   * What is known of one job.
   *
   * @param order is equal where map output could be sorted together, and empty where it cannot
   * @param forced whether it is pooled whatever the overlap
   * @param function is equal where map functions are, and empty where that is unknown
   */
  public record Output(
      String order, boolean forced, double bytes, Sketch sketch, String function) {}

  /** A job's id is its position. */
  public static List<SharingIds> sharingIds(List<Output> jobs) {
    List<Pool> pools = new ArrayList<>();
    Map<Integer, Pool> poolOf = new HashMap<>();
    IntStream.range(0, jobs.size())
        .boxed()
        .filter(id -> !jobs.get(id).order.isEmpty())
        .sorted(Comparator.comparingDouble(id -> -jobs.get(id).bytes))
        .forEachOrdered(
            id -> {
              Pool pool =
                  pools.stream()
                      .filter(open -> open.takes(jobs.get(id)))
                      .findFirst()
                      .orElseGet(Pool::new);
              if (pool.members.isEmpty()) {
                pools.add(pool);
              }
              pool.add(id, jobs.get(id));
              poolOf.put(id, pool);
            });
    List<String> functions = jobs.stream().map(Output::function).toList();
    List<SharingIds> sharingIds = new ArrayList<>();
    for (int id = 0; id < jobs.size(); id++) {
      String function = functions.get(id);
      int first = functions.indexOf(function);
      int twin =
          function.isEmpty() || first == functions.lastIndexOf(function) ? SharingIds.NONE : first;
      Pool pool = poolOf.get(id);
      sharingIds.add(
          pool == null || pool.members.size() == 1
              ? new SharingIds(SharingIds.NONE, 1, SharingIds.NONE, twin)
              : new SharingIds(
                  Collections.min(pool.members.keySet()),
                  pool.gamma(),
                  pool.hosts.getOrDefault(id, SharingIds.NONE),
                  twin));
    }
    return sharingIds;
  }

  /** Its members arrive largest first. */
  private static final class Pool {
    final Map<Integer, Output> members = new LinkedHashMap<>();
    final Map<Integer, Integer> hosts = new HashMap<>();
    private Sketch union = Sketch.NONE;
    private String order = "";
    private double smallerBytes;
    private double ownBytes;

    boolean takes(Output job) {
      return order.equals(job.order)
          && members.size() < MAX_MEMBERS
          && (job.forced || share(job) >= LEAST_SHARE);
    }

    void add(int id, Output job) {
      if (!members.isEmpty()) {
        smallerBytes += job.bytes;
        ownBytes += job.bytes * (1 - share(job));
      }
      members.entrySet().stream()
          .filter(
              other ->
                  !hosts.containsKey(other.getKey())
                      && job.sketch.shareIn(other.getValue().sketch) == 1)
          .findFirst()
          .ifPresent(host -> hosts.put(id, host.getKey()));
      members.put(id, job);
      union = union.plus(job.sketch);
      order = job.order;
    }

    double gamma() {
      return smallerBytes == 0 ? 1 : ownBytes / smallerBytes;
    }

    private double share(Output job) {
      return job.sketch.shareIn(union);
    }
  }
}
