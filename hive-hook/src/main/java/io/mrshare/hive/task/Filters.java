package io.mrshare.hive.task;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.hive.ql.exec.SerializationUtilities;
import org.apache.hadoop.hive.ql.plan.ExprNodeColumnDesc;
import org.apache.hadoop.hive.ql.plan.ExprNodeConstantDesc;
import org.apache.hadoop.hive.ql.plan.ExprNodeDesc;
import org.apache.hadoop.hive.ql.plan.ExprNodeDescUtils;
import org.apache.hadoop.hive.ql.plan.ExprNodeGenericFuncDesc;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDF;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFBaseCompare;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFBetween;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFIn;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPAnd;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPEqualOrGreaterThan;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPEqualOrLessThan;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPGreaterThan;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPLessThan;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPNot;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPNotNull;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPNull;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPOr;
import org.apache.hadoop.hive.serde2.typeinfo.TypeInfoFactory;

/**
 * One filter for a reader that serves several members. It only prunes: each member still applies
 * its own.
 */
final class Filters {
  /** Hive drops a search argument whose normal form would have more clauses. */
  private static final int MAX_CLAUSES = 256;

  private Filters() {}

  /** True for every row that any of the filters is true for. Nothing if that may be every row. */
  static Optional<ExprNodeGenericFuncDesc> anyOf(List<Optional<ExprNodeDesc>> filters) {
    List<List<ExprNodeDesc>> terms = new ArrayList<>();
    for (Optional<ExprNodeDesc> filter : filters) {
      List<ExprNodeDesc> conditions =
          foldRanges(
              filter.map(ExprNodeDescUtils::split).orElse(List.of()).stream()
                  .filter(Filters::isCondition)
                  .toList());
      if (conditions.isEmpty()) {
        return Optional.empty();
      }
      terms.add(conditions);
    }
    while (terms.stream().mapToDouble(List::size).reduce(1, (left, right) -> left * right)
        > MAX_CLAUSES) {
      List<ExprNodeDesc> longest = Collections.max(terms, Comparator.comparingInt(List::size));
      longest.remove(longest.size() - 1);
    }
    ExprNodeDesc any =
        joined(
            new GenericUDFOPOr(),
            terms.stream().map(conditions -> joined(new GenericUDFOPAnd(), conditions)).toList());
    // A copy, since the members' operators are about to use these objects.
    return Optional.of(
        SerializationUtilities.deserializeExpression(
            SerializationUtilities.serializeExpression((ExprNodeGenericFuncDesc) any)));
  }

  /**
   * A comparison of a column with constants, which a reader can test and which holds no member's
   * own class.
   */
  private static boolean isCondition(ExprNodeDesc node) {
    if (!(node instanceof ExprNodeGenericFuncDesc call)) {
      return false;
    }
    GenericUDF function = call.getGenericUDF();
    if (function instanceof GenericUDFOPAnd
        || function instanceof GenericUDFOPOr
        || function instanceof GenericUDFOPNot) {
      return call.getChildren().stream().allMatch(Filters::isCondition);
    }
    return function.getClass().getPackageName().equals(GenericUDF.class.getPackageName())
        && (function instanceof GenericUDFBaseCompare
            || function instanceof GenericUDFBetween
            || function instanceof GenericUDFIn
            || function instanceof GenericUDFOPNull
            || function instanceof GenericUDFOPNotNull)
        && call.getChildren().stream()
            .allMatch(
                child ->
                    child instanceof ExprNodeColumnDesc || child instanceof ExprNodeConstantDesc);
  }

  /**
   * Two bounds on a column become one BETWEEN, so that many members' ranges stay within the
   * clauses. Those that prune least come last.
   */
  private static List<ExprNodeDesc> foldRanges(List<ExprNodeDesc> conditions) {
    List<ExprNodeDesc> folded = new ArrayList<>(conditions);
    for (ExprNodeDesc lower : conditions) {
      if (isBound(lower, GenericUDFOPGreaterThan.class, GenericUDFOPEqualOrGreaterThan.class)) {
        ExprNodeDesc column = lower.getChildren().get(0);
        folded.stream()
            .filter(
                upper ->
                    isBound(upper, GenericUDFOPLessThan.class, GenericUDFOPEqualOrLessThan.class)
                        && upper.getChildren().get(0).isSame(column))
            .findFirst()
            .ifPresent(
                upper -> {
                  folded.removeAll(List.of(lower, upper));
                  folded.add(
                      0,
                      joined(
                          new GenericUDFBetween(),
                          List.of(
                              new ExprNodeConstantDesc(false),
                              column,
                              lower.getChildren().get(1),
                              upper.getChildren().get(1))));
                });
      }
    }
    folded.sort(
        Comparator.comparing(
            condition ->
                ((ExprNodeGenericFuncDesc) condition).getGenericUDF()
                    instanceof GenericUDFOPNotNull));
    return folded;
  }

  private static boolean isBound(ExprNodeDesc condition, Class<?> open, Class<?> closed) {
    Class<?> function = ((ExprNodeGenericFuncDesc) condition).getGenericUDF().getClass();
    return (function == open || function == closed)
        && condition.getChildren().get(0) instanceof ExprNodeColumnDesc column
        && condition.getChildren().get(1) instanceof ExprNodeConstantDesc bound
        && bound.getValue() != null
        && column.getTypeInfo().equals(bound.getTypeInfo());
  }

  private static ExprNodeDesc joined(GenericUDF function, List<ExprNodeDesc> parts) {
    return parts.size() == 1
        ? parts.get(0)
        : new ExprNodeGenericFuncDesc(
            TypeInfoFactory.booleanTypeInfo, function, new ArrayList<>(parts));
  }
}
