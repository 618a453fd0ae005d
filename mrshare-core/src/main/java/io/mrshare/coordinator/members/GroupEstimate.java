package io.mrshare.coordinator.members;

import io.mrshare.plan.cost.CostModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Prediction;
import io.mrshare.plan.cost.Rates;
import io.mrshare.plan.cost.ReducerPacking;
import io.mrshare.plan.cost.Shape;
import io.mrshare.plan.cost.SharingIds;
import io.mrshare.protocol.job.Submission;
import io.mrshare.store.history.Knowledge;
import java.util.ArrayList;
import java.util.List;

/**
 * A planned group with what is expected of it.
 *
 * @param knowledge of each member, in their order, as are the profiles
 * @param separate the prediction for each member as a stock job
 * @param shapeReason why it runs where it does
 */
public record GroupEstimate(
    PlannedGroup group,
    CostModel model,
    List<Knowledge> knowledge,
    List<JobProfile> profiles,
    Prediction prediction,
    List<Prediction> separate,
    String shapeReason) {
  public List<Member> members() {
    return group.members();
  }

  public Shape shape() {
    return prediction.shape();
  }

  public boolean onWorker() {
    return shape().kind() == Shape.Kind.ONE_JVM;
  }

  public List<SharingIds> sharingIds() {
    return profiles.stream().map(JobProfile::sharingIds).toList();
  }

  public long keptHeapBytes() {
    return knowledge.stream().mapToLong(known -> known.estimate().heapBytes()).sum();
  }

  /** Members that wait more than they compute. */
  public int waiters() {
    return (int)
        knowledge.stream()
            .map(known -> known.estimate().merged())
            .filter(rates -> rates.waitSeconds() > rates.mapSeconds())
            .count();
  }

  /** The reduce partitions of all members, in the order of their tags. */
  public List<ReducerPacking.Partition> partitions() {
    List<ReducerPacking.Partition> partitions = new ArrayList<>();
    for (int i = 0; i < knowledge.size(); i++) {
      Submission job = members().get(i).job();
      List<Double> shares = knowledge.get(i).figures().partitionShares();
      Rates rates = knowledge.get(i).estimate().merged();
      long inputBytes = job.inputBytes();
      for (int partition = 0; partition < job.reducers(); partition++) {
        double bytes =
            inputBytes
                * (shares.size() == job.reducers() ? shares.get(partition) : 1.0 / job.reducers());
        partitions.add(
            new ReducerPacking.Partition(
                bytes * rates.shuffleRatio(), bytes * rates.reduceSeconds()));
      }
    }
    return partitions;
  }
}
