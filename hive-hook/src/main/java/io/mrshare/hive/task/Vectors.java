package io.mrshare.hive.task;

import org.apache.hadoop.hive.common.type.DataTypePhysicalVariation;
import org.apache.hadoop.hive.ql.exec.vector.BytesColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.ColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.DateColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.TimestampColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.VectorizedRowBatch;
import org.apache.hadoop.hive.ql.exec.vector.VectorizedRowBatchCtx;
import org.apache.hadoop.hive.ql.metadata.VirtualColumn;

/** Copies between batches that have the same columns in the same places. */
final class Vectors {
  private Vectors() {}

  /** The table's layout with only these of its columns, and no scratch columns. */
  static VectorizedRowBatchCtx layout(VectorizedRowBatchCtx table, int[] columns) {
    return new VectorizedRowBatchCtx(
        table.getRowColumnNames(),
        table.getRowColumnTypeInfos(),
        table.getRowdataTypePhysicalVariations(),
        columns,
        table.getPartitionColumnCount(),
        table.getVirtualColumnCount(),
        new VirtualColumn[0],
        new String[0],
        new DataTypePhysicalVariation[0]);
  }

  /** A copy that outlasts a reader's buffers. Returns the bytes of its strings. */
  static long keep(VectorizedRowBatch from, VectorizedRowBatch to, int[] columns) {
    if (from.selectedInUse) {
      throw new IllegalStateException("a reader has filtered the rows of a batch");
    }
    to.reset();
    long bytes = 0;
    for (int column : columns) {
      copy(from.cols[column], to.cols[column], from.size);
      if (to.cols[column] instanceof BytesColumnVector strings) {
        for (int row = 0; row < from.size; row++) {
          bytes += strings.length[row];
        }
      }
    }
    to.size = from.size;
    return bytes;
  }

  /**
   * A copy that operators may change. Strings are not copied, as operators never write to their
   * input's bytes.
   */
  static void lend(VectorizedRowBatch from, VectorizedRowBatch to, int[] columns) {
    for (int column : columns) {
      if (from.cols[column] instanceof BytesColumnVector strings) {
        BytesColumnVector target = (BytesColumnVector) to.cols[column];
        System.arraycopy(strings.vector, 0, target.vector, 0, from.size);
        System.arraycopy(strings.start, 0, target.start, 0, from.size);
        System.arraycopy(strings.length, 0, target.length, 0, from.size);
        System.arraycopy(strings.isNull, 0, target.isNull, 0, from.size);
        target.noNulls = strings.noNulls;
        target.isRepeating = strings.isRepeating;
      } else {
        copy(from.cols[column], to.cols[column], from.size);
      }
    }
    to.size = from.size;
  }

  private static void copy(ColumnVector from, ColumnVector to, int size) {
    from.copySelected(false, null, size, to);
    if (from instanceof TimestampColumnVector times) {
      ((TimestampColumnVector) to).setIsUTC(times.isUTC());
      ((TimestampColumnVector) to).setUsingProlepticCalendar(times.usingProlepticCalendar());
    } else if (from instanceof DateColumnVector dates) {
      ((DateColumnVector) to).setUsingProlepticCalendar(dates.isUsingProlepticCalendar());
    }
  }
}
