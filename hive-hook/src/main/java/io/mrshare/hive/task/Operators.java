package io.mrshare.hive.task;

import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.hive.ql.CompilationOpContext;
import org.apache.hadoop.hive.ql.exec.AbstractMapOperator;
import org.apache.hadoop.hive.ql.exec.MapOperator;
import org.apache.hadoop.hive.ql.exec.Operator;
import org.apache.hadoop.hive.ql.exec.OperatorUtils;
import org.apache.hadoop.hive.ql.exec.mr.ExecMapper;
import org.apache.hadoop.hive.ql.exec.mr.ExecMapperContext;
import org.apache.hadoop.hive.ql.exec.vector.VectorMapOperator;
import org.apache.hadoop.hive.ql.metadata.HiveException;
import org.apache.hadoop.hive.ql.plan.MapWork;
import org.apache.hadoop.hive.ql.plan.MapredLocalWork;
import org.apache.hadoop.io.Writable;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.OutputCollector;
import org.apache.hadoop.mapred.Reporter;

/** The map side of a plan, at work. */
final class Operators {
  private final AbstractMapOperator root;
  private final ExecMapperContext context;
  private final List<Operator<?>> joinInputs = new ArrayList<>();

  Operators(MapWork plan, JobConf conf) throws Exception {
    context = new ExecMapperContext(conf);
    MapredLocalWork joins = plan.getMapRedLocalWork();
    context.setLocalWork(joins);
    root =
        plan.getVectorMode()
            ? new VectorMapOperator(new CompilationOpContext())
            : new MapOperator(new CompilationOpContext());
    root.setConf(plan);
    root.initialize(conf, null);
    root.setChildren(conf);
    root.passExecContext(context);
    root.initializeLocalWork(conf);
    root.initializeMapOperator(conf);
    if (joins != null) {
      joinInputs.addAll(joins.getDummyParentOp());
    }
    for (Operator<?> input : joinInputs) {
      input.passExecContext(context);
      input.initialize(conf, null);
    }
  }

  void connect(OutputCollector<Object, Object> output, Reporter reporter) {
    OperatorUtils.setChildrenCollector(root.getChildOperators(), output);
    root.setReporter(reporter);
  }

  /** Returns false, without taking the record, once every limit has been reached. */
  boolean take(Writable record) throws HiveException {
    context.resetRow();
    if (root.getDone()) {
      return false;
    }
    root.process(record);
    return true;
  }

  /**
   * Passes on the rows of text that wait for their batch to fill, and prepares that batch for the
   * current file.
   */
  void flush() throws HiveException {
    root.cleanUpInputFileChanged();
  }

  /** Without {@code abort}, aggregates are emitted and files are finished. */
  void close(boolean abort) throws HiveException {
    root.close(abort);
    for (Operator<?> input : joinInputs) {
      input.close(abort);
    }
  }

  void count(Reporter reporter, JobConf conf) {
    root.preorderMap(new ExecMapper.ReportStats(reporter, conf));
  }
}
