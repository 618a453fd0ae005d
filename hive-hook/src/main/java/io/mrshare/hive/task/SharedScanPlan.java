package io.mrshare.hive.task;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.ql.CompilationOpContext;
import org.apache.hadoop.hive.ql.exec.TableScanOperator;
import org.apache.hadoop.hive.ql.exec.Utilities;
import org.apache.hadoop.hive.ql.exec.vector.VectorizedRowBatchCtx;
import org.apache.hadoop.hive.ql.io.HiveInputFormat;
import org.apache.hadoop.hive.ql.plan.MapWork;
import org.apache.hadoop.hive.ql.plan.PartitionDesc;
import org.apache.hadoop.hive.ql.plan.TableScanDesc;
import org.apache.hadoop.hive.serde2.ColumnProjectionUtils;
import org.apache.hadoop.hive.serde2.objectinspector.StructObjectInspector;
import org.apache.hadoop.mapred.JobConf;
import org.jspecify.annotations.Nullable;

/**
 * A plan that no query has: one scan of the columns that any member needs, with the OR of their
 * filters.
 */
final class SharedScanPlan {
  private static final String ALIAS = "feed";

  final MapWork work = new MapWork();
  final JobConf conf;
  final int[] columns;

  /** Batches with these columns and no others. */
  final VectorizedRowBatchCtx layout;

  private final Map<Piece, PartitionDesc> partitions = new HashMap<>();
  private final Tap tap = new Tap();

  /** Takes a row with its inspector, or in vector mode a batch. */
  interface Sink {
    void accept(Object row, StructObjectInspector inspector);
  }

  SharedScanPlan(List<Demand> demands) {
    Demand first = demands.get(0);
    columns =
        demands.stream()
            .flatMap(demand -> demand.columns().stream())
            .mapToInt(Integer::intValue)
            .distinct()
            .sorted()
            .toArray();
    layout = Vectors.layout(first.layout(), columns);
    for (Demand demand : demands) {
      demand
          .folders()
          .forEach(
              (piece, folder) -> {
                work.getPathToAliases().putIfAbsent(folder, List.of(ALIAS));
                work.getPathToPartitionInfo().putIfAbsent(folder, demand.partition(piece));
                partitions.putIfAbsent(piece, demand.partition(piece));
              });
    }
    work.getAliasToWork().put(ALIAS, tap);
    work.setVectorMode(first.plan().getVectorMode());
    work.setUseVectorizedInputFileFormat(first.plan().getUseVectorizedInputFileFormat());
    work.setVectorizedRowBatchCtx(layout);

    List<String> names =
        Arrays.stream(columns).mapToObj(column -> layout.getRowColumnNames()[column]).toList();
    tap.setConf(new TableScanDesc(ALIAS, null));
    tap.setSchema(first.scan().getSchema());
    tap.setSchemaEvolution(
        first.scan().getSchemaEvolutionColumns(), first.scan().getSchemaEvolutionColumnsTypes());
    tap.setNeededColumnIDs(Arrays.stream(columns).boxed().toList());
    tap.setNeededColumns(names);
    tap.setNeededNestedColumnPaths(names);
    Filters.anyOf(demands.stream().map(demand -> Optional.ofNullable(demand.filter())).toList())
        .ifPresent(tap.getConf()::setFilterExpr);

    conf = new JobConf(first.conf());
    conf.getValByRegex("^hive\\.io\\.(file\\.read|filter\\.).*").keySet().forEach(conf::unset);
    HiveConf.setVar(conf, HiveConf.ConfVars.PLAN, "/" + UUID.randomUUID());
    conf.set(Utilities.INPUT_NAME, UUID.randomUUID().toString());
    Utilities.setMapWork(conf, work);
    ColumnProjectionUtils.appendReadColumns(conf, tap.getNeededColumnIDs(), names, names, false);
    HiveInputFormat.pushFiltersAndAsOf(conf, tap, work);
  }

  PartitionDesc partition(Piece piece) {
    return requireNonNull(partitions.get(piece));
  }

  void deliverTo(Sink sink) {
    tap.sink = sink;
  }

  private static final class Tap extends TableScanOperator {
    private static final long serialVersionUID = 1;
    private transient @Nullable Sink sink;

    Tap() {
      super(new CompilationOpContext());
    }

    @Override
    public void process(Object row, int tag) {
      requireNonNull(sink).accept(row, (StructObjectInspector) inputObjInspectors[tag]);
    }
  }
}
