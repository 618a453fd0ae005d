package io.mrshare.hive.task;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hive.ql.io.sarg.ConvertAstToSearchArg;
import org.apache.hadoop.hive.ql.io.sarg.PredicateLeaf;
import org.apache.hadoop.hive.ql.io.sarg.SearchArgument;
import org.apache.hadoop.hive.ql.io.sarg.SearchArgument.TruthValue;
import org.apache.hadoop.hive.ql.plan.ExprNodeColumnDesc;
import org.apache.hadoop.hive.ql.plan.ExprNodeConstantDesc;
import org.apache.hadoop.hive.ql.plan.ExprNodeDesc;
import org.apache.hadoop.hive.ql.plan.ExprNodeGenericFuncDesc;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDF;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFAbs;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPAnd;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPEqualOrGreaterThan;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPLessThan;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPNotNull;
import org.apache.hadoop.hive.ql.udf.generic.GenericUDFOPNull;
import org.apache.hadoop.hive.serde2.typeinfo.TypeInfoFactory;
import org.junit.jupiter.api.Test;

class FiltersTest {
  private static final ExprNodeDesc ID =
      new ExprNodeColumnDesc(TypeInfoFactory.intTypeInfo, "id", "t", false);

  @Test
  void manyMembersRangesStillPrune() {
    List<Optional<ExprNodeDesc>> ranges =
        IntStream.range(0, 16)
            .mapToObj(
                i ->
                    Optional.of(
                        call(
                            new GenericUDFOPAnd(),
                            call(new GenericUDFOPNotNull(), ID),
                            call(
                                new GenericUDFOPEqualOrGreaterThan(),
                                ID,
                                new ExprNodeConstantDesc(100 * i)),
                            call(
                                new GenericUDFOPLessThan(),
                                ID,
                                new ExprNodeConstantDesc(100 * i + 10)))))
            .toList();

    SearchArgument any =
        ConvertAstToSearchArg.create(new Configuration(), Filters.anyOf(ranges).orElseThrow());

    assertThat(matches(any, 50)).isFalse();
    assertThat(IntStream.range(0, 16))
        .allMatch(i -> matches(any, 100 * i) && matches(any, 100 * i + 9));
  }

  @Test
  void oneMemberWithoutAUsableFilterNeedsEveryRow() {
    Optional<ExprNodeDesc> narrow =
        Optional.of(call(new GenericUDFOPLessThan(), ID, new ExprNodeConstantDesc(5)));

    assertThat(Filters.anyOf(List.of(narrow, Optional.empty()))).isEmpty();
    assertThat(
            Filters.anyOf(
                List.of(
                    narrow,
                    Optional.of(call(new GenericUDFOPNull(), call(new GenericUDFAbs(), ID))))))
        .isEmpty();
  }

  /** Whether a reader would keep a row group that holds only this value. */
  private static boolean matches(SearchArgument argument, long value) {
    return argument
        .evaluate(
            argument.getLeaves().stream()
                .map(
                    leaf ->
                        leaf.getOperator() == PredicateLeaf.Operator.BETWEEN
                                && value >= (Long) leaf.getLiteralList().get(0)
                                && value <= (Long) leaf.getLiteralList().get(1)
                            ? TruthValue.YES
                            : TruthValue.NO)
                .toArray(TruthValue[]::new))
        .isNeeded();
  }

  private static ExprNodeDesc call(GenericUDF function, ExprNodeDesc... arguments) {
    return new ExprNodeGenericFuncDesc(
        TypeInfoFactory.booleanTypeInfo, function, new ArrayList<>(List.of(arguments)));
  }
}
