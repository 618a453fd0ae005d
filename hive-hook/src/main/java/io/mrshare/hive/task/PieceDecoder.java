package io.mrshare.hive.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.scan.Pace;
import io.mrshare.scan.ReaderConf;
import io.mrshare.scan.SharedPages;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.function.ObjIntConsumer;
import org.apache.hadoop.hive.ql.exec.vector.VectorAssignRow;
import org.apache.hadoop.hive.ql.exec.vector.VectorizedRowBatch;
import org.apache.hadoop.hive.ql.io.IOContextMap;
import org.apache.hadoop.hive.ql.metadata.HiveException;
import org.apache.hadoop.hive.serde2.objectinspector.PrimitiveObjectInspector;
import org.apache.hadoop.hive.serde2.objectinspector.StructField;
import org.apache.hadoop.hive.serde2.objectinspector.StructObjectInspector;
import org.apache.hadoop.io.Writable;
import org.apache.hadoop.mapred.InputFormat;
import org.apache.hadoop.mapred.RecordReader;
import org.apache.hadoop.mapred.Reporter;
import org.apache.hadoop.util.ReflectionUtils;
import org.jspecify.annotations.Nullable;

/**
 * Turns one piece after another into batches. In row mode the SerDe makes the values, and the
 * batches only carry them.
 */
final class PieceDecoder implements Closeable {
  private final FeedPlan plan;
  private final ReaderConf conf;
  private final VectorizedRowBatch rows;
  private final VectorAssignRow[] setters;
  private ObjIntConsumer<VectorizedRowBatch> output = (batch, records) -> {};
  private @Nullable Operators operators;
  private @Nullable Source source;
  private @Nullable VectorizedRowBatch lastBatch;
  private boolean begun;
  private boolean delivered;

  private record Source(RecordReader<Object, Object> reader, Object key, Writable value) {}

  PieceDecoder(FeedPlan plan, SharedPages pages) {
    this.plan = plan;
    conf = new ReaderConf(plan.conf);
    // The members keep pace by the feed's steps, and not by its pages.
    conf.shareThrough(pages.view(new Pace(1).seat()));
    conf.setReading(true);
    rows = plan.layout.createVectorizedRowBatch();
    setters = new VectorAssignRow[plan.columns.length];
    plan.deliverTo(
        plan.work.getVectorMode()
            ? (batch, inspector) -> deliver((VectorizedRowBatch) batch)
            : this::addRow);
  }

  /**
   * With the number of records that each batch was made of. It may use a batch only during the
   * call.
   */
  void deliverTo(ObjIntConsumer<VectorizedRowBatch> consumer) {
    output = consumer;
  }

  /**
   * Decodes about one batch. Returns false when the piece has ended, and all its rows are
   * delivered.
   */
  boolean decodeSome(Piece piece) throws Exception {
    if (source == null) {
      source = open(piece);
      begun = false;
    }
    Source from = source;
    Operators scan = requireNonNull(operators);
    for (delivered = false; !delivered; ) {
      if (!from.reader.next(from.key, from.value)) {
        if (begun) {
          scan.flush();
        }
        flushRows();
        close();
        return false;
      }
      if (!begun) {
        begin(scan);
      }
      scan.take(from.value);
    }
    return true;
  }

  @Override
  public void close() throws IOException {
    Source open = source;
    source = null;
    if (open != null) {
      open.reader.close();
    }
  }

  @SuppressWarnings("unchecked")
  private Source open(Piece piece) throws Exception {
    IOContextMap.get(conf).setInputPath(piece.file());
    if (operators == null) {
      operators = new Operators(plan.work, conf);
      for (int i = 0; i < setters.length; i++) {
        setters[i] = new VectorAssignRow();
        setters[i].init(plan.layout.getRowColumnTypeInfos()[plan.columns[i]], plan.columns[i]);
      }
    }
    var format =
        (InputFormat<Object, Object>)
            ReflectionUtils.newInstance(plan.partition(piece).getInputFileFormatClass(), conf);
    RecordReader<Object, Object> reader =
        format.getRecordReader(piece.toSplit(), conf, Reporter.NULL);
    return new Source(reader, reader.createKey(), (Writable) reader.createValue());
  }

  /**
   * Hive marks the columns that a partition lacks as NULL in its batch, and takes the marks away
   * only when it finds rows in that batch at the next file. Here it has always been emptied by
   * then.
   */
  private void begin(Operators scan) throws HiveException {
    begun = true;
    if (lastBatch != null) {
      lastBatch.reset();
    }
    scan.flush();
  }

  private void addRow(Object row, StructObjectInspector inspector) {
    List<? extends StructField> fields = inspector.getAllStructFieldRefs();
    for (int i = 0; i < setters.length; i++) {
      StructField field = fields.get(plan.columns[i]);
      Object value = inspector.getStructFieldData(row, field);
      setters[i].assignRowColumn(
          rows,
          rows.size,
          0,
          value == null
              ? null
              : ((PrimitiveObjectInspector) field.getFieldObjectInspector())
                  .getPrimitiveWritableObject(value));
    }
    if (++rows.size == VectorizedRowBatch.DEFAULT_SIZE) {
      flushRows();
    }
  }

  private void flushRows() {
    if (rows.size > 0) {
      deliver(rows);
      rows.reset();
    }
  }

  private void deliver(VectorizedRowBatch batch) {
    if (batch.size > 0) {
      output.accept(
          batch, requireNonNull(source).value instanceof VectorizedRowBatch ? 1 : batch.size);
    }
    lastBatch = batch;
    delivered = true;
  }
}
