package io.mrshare.hive.task;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.task.scan.SharedPages;
import org.apache.hadoop.hive.ql.CompilationOpContext;
import org.apache.hadoop.hive.ql.exec.GroupByOperator;
import org.apache.hadoop.hive.ql.plan.GroupByDesc;
import org.apache.hadoop.hive.ql.plan.MapWork;
import org.junit.jupiter.api.Test;

class FeedsTest {
  @Test
  void membersDivideTheMemoryOfHashAggregation() {
    GroupByDesc aggregation = new GroupByDesc();
    aggregation.setGroupByMemoryUsage(0.5f);
    GroupByOperator operator = new GroupByOperator(new CompilationOpContext());
    operator.setConf(aggregation);
    MapWork plan = new MapWork();
    plan.getAliasToWork().put("t", operator);

    new DecodingGroups(new SharedPages(0), 4, 1, true).divideMemory(plan);

    assertThat(aggregation.getGroupByMemoryUsage()).isEqualTo(0.125f);
  }
}
