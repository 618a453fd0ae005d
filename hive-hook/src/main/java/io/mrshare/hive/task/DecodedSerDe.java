package io.mrshare.hive.task;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Arrays;
import java.util.Properties;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hive.ql.exec.vector.VectorExtractRow;
import org.apache.hadoop.hive.ql.exec.vector.VectorizedRowBatch;
import org.apache.hadoop.hive.ql.exec.vector.VectorizedRowBatchCtx;
import org.apache.hadoop.hive.ql.metadata.HiveException;
import org.apache.hadoop.hive.ql.metadata.VirtualColumn;
import org.apache.hadoop.hive.ql.plan.MapWork;
import org.apache.hadoop.hive.ql.plan.PartitionDesc;
import org.apache.hadoop.hive.ql.plan.TableDesc;
import org.apache.hadoop.hive.serde.serdeConstants;
import org.apache.hadoop.hive.serde2.AbstractSerDe;
import org.apache.hadoop.hive.serde2.SerDeException;
import org.apache.hadoop.hive.serde2.objectinspector.ObjectInspector;
import org.apache.hadoop.hive.serde2.typeinfo.TypeInfo;
import org.apache.hadoop.hive.serde2.typeinfo.TypeInfoFactory;
import org.apache.hadoop.hive.serde2.typeinfo.TypeInfoUtils;
import org.apache.hadoop.io.Writable;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for a table's SerDe in the plan of a row-mode member, whose rows a {@link
 * SharedDecoding} has decoded.
 */
public final class DecodedSerDe extends AbstractSerDe {
  /** The columns of a table, which row mode has no layout for. */
  static VectorizedRowBatchCtx layoutOf(TableDesc table) throws IOException {
    DecodedSerDe schema = new DecodedSerDe();
    try {
      schema.initialize(null, table.getProperties(), null);
    } catch (SerDeException e) {
      throw new IOException(e);
    }
    return new VectorizedRowBatchCtx(
        schema.getColumnNames().toArray(String[]::new),
        schema.getColumnTypes().toArray(TypeInfo[]::new),
        null,
        null,
        0,
        0,
        new VirtualColumn[0],
        new String[0],
        null);
  }

  /**
   * In every partition of the table, since a scan has one kind of row. The shared decoding keeps
   * the descriptions that were there.
   */
  static void replaceSerDe(MapWork plan, String table) {
    plan.getPathToPartitionInfo()
        .replaceAll(
            (folder, partition) -> {
              if (!table.equals(partition.getTableName())) {
                return partition;
              }
              PartitionDesc decoded = partition.clone();
              decoded
                  .getTableDesc()
                  .setProperty(serdeConstants.SERIALIZATION_LIB, DecodedSerDe.class.getName());
              Properties properties = new Properties();
              partition
                  .getProperties()
                  .stringPropertyNames()
                  .forEach(
                      name ->
                          properties.setProperty(
                              name, partition.getProperties().getProperty(name)));
              properties.setProperty(
                  serdeConstants.SERIALIZATION_LIB, DecodedSerDe.class.getName());
              decoded.setProperties(properties);
              return decoded;
            });
  }

  /** The shared decoding has converted each partition's rows to the table's columns. */
  @Override
  public void initialize(
      @Nullable Configuration conf, Properties table, @Nullable Properties partition)
      throws SerDeException {
    super.initialize(conf, table, null);
  }

  @Override
  public ObjectInspector getObjectInspector() {
    return TypeInfoUtils.getStandardWritableObjectInspectorFromTypeInfo(
        TypeInfoFactory.getStructTypeInfo(getColumnNames(), getColumnTypes()));
  }

  @Override
  public Object deserialize(Writable row) {
    return ((Row) row).values;
  }

  @Override
  public Class<? extends Writable> getSerializedClass() {
    return Row.class;
  }

  /** A member's current row, in objects of its own. Columns that it does not need are null. */
  static final class Row implements Writable {
    private final Object[] values;
    private final int[] columns;
    private final Object[] needed;
    private final VectorExtractRow getters = new VectorExtractRow();

    Row(VectorizedRowBatchCtx layout, int[] columns) throws IOException {
      this.columns = columns;
      needed = new Object[columns.length];
      values = new Object[layout.getDataColumnCount()];
      try {
        getters.init(
            Arrays.stream(columns)
                .mapToObj(column -> layout.getRowColumnTypeInfos()[column])
                .toArray(TypeInfo[]::new),
            columns);
      } catch (HiveException e) {
        throw new IOException(e);
      }
    }

    void load(VectorizedRowBatch batch, int index) {
      getters.extractRow(batch, index, needed);
      for (int i = 0; i < columns.length; i++) {
        values[columns[i]] = needed[i];
      }
    }

    @Override
    public void write(DataOutput out) {
      throw new UnsupportedOperationException("a decoded row is never stored");
    }

    @Override
    public void readFields(DataInput in) {
      throw new UnsupportedOperationException("a decoded row is never stored");
    }
  }
}
