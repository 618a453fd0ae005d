package io.mrshare.plan.grouping;

import io.mrshare.plan.cost.Load;
import io.mrshare.plan.cost.Prediction;
import io.mrshare.plan.cost.Work;
import java.util.BitSet;

/** A possible group. It never changes, and is equal only to itself. */
final class Candidate {
  final BitSet jobs;
  final BitSet pieces;

  /** The jobs that the rules keep out of it. */
  final BitSet excluded;

  final Load load;
  final Work work;
  final Prediction prediction;

  Candidate(
      BitSet jobs, BitSet pieces, BitSet excluded, Load load, Work work, Prediction prediction) {
    this.jobs = jobs;
    this.pieces = pieces;
    this.excluded = excluded;
    this.load = load;
    this.work = work;
    this.prediction = prediction;
  }

  int size() {
    return work.members();
  }

  int first() {
    return jobs.nextSetBit(0);
  }

  double cost() {
    return prediction.cost();
  }

  boolean overlaps(Candidate other) {
    return pieces.intersects(other.pieces);
  }
}
