package io.mrshare.plan.cost;

import java.util.List;

/**
 * What the members of a group bring, whichever scans they share. Sums, but for the longest member's
 * times and the largest heap setting.
 *
 * @param tasks the members' own maps and reduces
 * @param pooledBytes of the shuffle
 * @param twinSeconds of the map time
 */
public record Work(
    int members,
    long memberBytes,
    int tasks,
    int reducers,
    double shuffleBytes,
    double readSeconds,
    double mapSeconds,
    double reduceSeconds,
    double longestMap,
    double longestReduce,
    long heapBytes,
    long ownHeapBytes,
    boolean fitsWorker,
    boolean measured,
    SharedAmounts pooledBytes,
    SharedAmounts twinSeconds) {
  static Work of(JobProfile job, Rates rates) {
    long bytes = job.inputBytes();
    return new Work(
        1,
        bytes,
        job.splits().size() + job.reducers(),
        job.reducers(),
        bytes * rates.shuffleRatio(),
        bytes * rates.readSeconds(),
        bytes * rates.mapSeconds(),
        bytes * rates.reduceSeconds(),
        bytes * (rates.mapSeconds() + rates.waitSeconds()),
        bytes * rates.reduceSeconds(),
        job.estimate().heapBytes(),
        job.ownHeapBytes(),
        job.placement() == JobProfile.Placement.ANYWHERE,
        job.estimate().measured(),
        SharedAmounts.of(
            job.sharingIds().pool(), bytes * rates.shuffleRatio(), job.sharingIds().gamma()),
        SharedAmounts.of(
            job.sharingIds().twin(), bytes * rates.mapSeconds(), SharingIds.OWN_PART_OF_TWIN));
  }

  public static Work merged(List<JobProfile> jobs) {
    return jobs.stream()
        .map(job -> of(job, job.estimate().merged()))
        .reduce(Work::plus)
        .orElseThrow();
  }

  public Work plus(Work other) {
    return new Work(
        members + other.members,
        memberBytes + other.memberBytes,
        tasks + other.tasks,
        reducers + other.reducers,
        shuffleBytes + other.shuffleBytes,
        readSeconds + other.readSeconds,
        mapSeconds + other.mapSeconds,
        reduceSeconds + other.reduceSeconds,
        Math.max(longestMap, other.longestMap),
        Math.max(longestReduce, other.longestReduce),
        heapBytes + other.heapBytes,
        Math.max(ownHeapBytes, other.ownHeapBytes),
        fitsWorker && other.fitsWorker,
        measured && other.measured,
        pooledBytes.plus(other.pooledBytes),
        twinSeconds.plus(other.twinSeconds));
  }

  /** What is shuffled once shared pairs are sent once. */
  public double sentBytes() {
    return Math.max(0, shuffleBytes - pooledBytes.saved());
  }
}
