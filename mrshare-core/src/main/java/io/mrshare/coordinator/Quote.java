package io.mrshare.coordinator;

import io.mrshare.history.Knowledge;
import io.mrshare.job.Submission;
import io.mrshare.plan.CostModel;
import io.mrshare.plan.JobProfile;
import io.mrshare.plan.Prediction;
import io.mrshare.plan.Rates;
import io.mrshare.plan.ReducerPacking;
import io.mrshare.plan.Shape;
import io.mrshare.plan.Ties;
import java.util.ArrayList;
import java.util.List;

/**
 * A planned group with what is expected of it.
 *
 * @param knowledge of each member, in their order, as are the profiles
 * @param separate the prediction for each member as a stock job
 */
record Quote(
    PlannedGroup group,
    CostModel model,
    List<Knowledge> knowledge,
    List<JobProfile> profiles,
    Prediction prediction,
    List<Prediction> separate) {
  List<Member> members() {
    return group.members();
  }

  Shape shape() {
    return prediction.shape();
  }

  List<Ties> ties() {
    return profiles.stream().map(JobProfile::ties).toList();
  }

  long keptHeapBytes() {
    return knowledge.stream().mapToLong(known -> known.estimate().heapBytes()).sum();
  }

  /** Members that wait more than they compute. */
  int waiters() {
    return (int)
        knowledge.stream()
            .map(known -> known.estimate().merged())
            .filter(rates -> rates.waitSeconds() > rates.mapSeconds())
            .count();
  }

  /** The reduce partitions of all members, in the order of their tags. */
  List<ReducerPacking.Partition> partitions() {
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
