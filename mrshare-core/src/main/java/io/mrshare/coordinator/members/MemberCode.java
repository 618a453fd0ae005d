package io.mrshare.coordinator.members;

import io.mrshare.coordinator.analysis.MapTraits;
import io.mrshare.coordinator.analysis.MemberAnalysis;
import io.mrshare.protocol.group.Verdict;
import java.util.function.UnaryOperator;

/**
 * What is known of a member's code.
 *
 * @param mismatch how its function has differed when it was split, in this run or an earlier one;
 *     or empty text
 */
public record MemberCode(
    boolean analysed, MemberAnalysis.Verdicts verdicts, MapTraits traits, String mismatch) {
  private static final String PENDING = "its code has not been analysed yet";

  /** It allows nothing. No member is planned with it. */
  static final MemberCode NOT_ANALYSED =
      new MemberCode(false, MemberAnalysis.Verdicts.never(PENDING), MapTraits.none(PENDING), "");

  public static MemberCode of(MemberAnalysis.Verdicts verdicts, MapTraits traits) {
    return new MemberCode(true, verdicts, traits, "");
  }

  /** Such a member is not split, and shares only its scan. */
  public static MemberCode unknown(String reason) {
    return of(MemberAnalysis.Verdicts.never(reason), MapTraits.none(reason));
  }

  /** A mismatch overrules the analysis, but not the job's own word. The first reason holds. */
  MemberCode withMismatch(String reason, boolean hasReducers) {
    if (!analysed || !mismatch.isEmpty()) {
      return this;
    }
    UnaryOperator<Verdict> overrule =
        verdict -> verdict.allows() && !verdict.vouched() ? new Verdict(reason, false) : verdict;
    Verdict map = overrule.apply(verdicts.map());
    Verdict reduce = hasReducers ? overrule.apply(verdicts.reduce()) : verdicts.reduce();
    return new MemberCode(
        true,
        new MemberAnalysis.Verdicts(
            map,
            reduce,
            verdicts.promising() && (map.allows() || (hasReducers && reduce.allows()))),
        new MapTraits(
            traits.output(), new MapTraits.Trait("", reason), traits.filters(), traits.needs()),
        reason);
  }
}
