package io.mrshare.plan.grouping;

import java.util.ArrayList;
import java.util.List;

/**
 * The cheapest allowed way to group a few blocks of jobs, by dynamic programming over their
 * subsets.
 */
final class Regrouping {
  /** The work grows as three to this power. */
  static final int MAX_BLOCKS = 10;

  private Regrouping() {}

  /** Every block must be an allowed group. */
  static List<Candidate> best(List<Candidate> blocks, Candidates candidates) {
    int sets = 1 << blocks.size();
    Candidate[] groups = new Candidate[sets];
    double[] own = new double[sets];
    double[] least = new double[sets];
    int[] choice = new int[sets];
    for (int set = 1; set < sets; set++) {
      int lowest = Integer.lowestOneBit(set);
      groups[set] =
          set == lowest
              ? blocks.get(Integer.numberOfTrailingZeros(set))
              : candidates.join(groups[set - lowest], groups[lowest]);
      own[set] =
          set == lowest || candidates.isAllowed(groups[set])
              ? groups[set].cost()
              : Double.POSITIVE_INFINITY;
      least[set] = Double.POSITIVE_INFINITY;
      for (int part = set; part > 0; part = (part - 1) & set) {
        if ((part & lowest) != 0 && own[part] + least[set - part] < least[set]) {
          least[set] = own[part] + least[set - part];
          choice[set] = part;
        }
      }
    }
    List<Candidate> best = new ArrayList<>();
    for (int set = sets - 1; set > 0; set -= choice[set]) {
      best.add(groups[choice[set]]);
    }
    return best;
  }
}
