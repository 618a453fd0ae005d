package io.mrshare.plan.cost;

import java.util.HashMap;
import java.util.Map;

/**
 * Amounts that members have in common. Of each set, a group pays the largest and γ times the others
 * (Nykiel et al., equation 16).
 */
record SharedAmounts(Map<Integer, Amounts> sets) {
  private static final SharedAmounts NONE = new SharedAmounts(Map.of());

  /** Of one set's members. */
  record Amounts(double sum, double largest, double gamma) {
    Amounts plus(Amounts other) {
      return new Amounts(sum + other.sum, Math.max(largest, other.largest), gamma);
    }
  }

  static SharedAmounts of(int set, double amount, double gamma) {
    return set == SharingIds.NONE
        ? NONE
        : new SharedAmounts(Map.of(set, new Amounts(amount, amount, gamma)));
  }

  SharedAmounts plus(SharedAmounts other) {
    if (sets.isEmpty() || other.sets.isEmpty()) {
      return sets.isEmpty() ? other : this;
    }
    Map<Integer, Amounts> both = new HashMap<>(sets);
    other.sets.forEach((set, amounts) -> both.merge(set, amounts, Amounts::plus));
    return new SharedAmounts(both);
  }

  double saved() {
    double saved = 0;
    for (Amounts set : sets.values()) {
      saved += (1 - set.gamma) * (set.sum - set.largest);
    }
    return saved;
  }
}
