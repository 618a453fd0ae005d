package io.mrshare.task.collect;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.NoSuchElementException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.OutputCommitter;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.ReduceContext;
import org.apache.hadoop.mapreduce.StatusReporter;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.task.TaskInputOutputContextImpl;
import org.jspecify.annotations.Nullable;

/**
 * The context of a {@code mapreduce} reducer. It behaves as Hadoop's does: key and value are
 * reused, the key follows the value being read, and neighbouring keys are compared as bytes.
 */
final class RunsContext extends TaskInputOutputContextImpl<Object, Object, Object, Object>
    implements ReduceContext<Object, Object, Object, Object> {
  private final ReduceInput input;
  private final Runs runs;
  private final Decoder keys;
  private final Decoder values;
  private final ByteSink keyBytes = new ByteSink();
  private final Values iterator = new Values();

  private @Nullable Object key;
  private @Nullable Object value;
  private boolean more;
  private int repeatsLeft;
  private boolean firstValue;
  private boolean nextIsSameGroup;

  /**
   * Some comparators never say "equal", to get a call for each record; so the key is asked once.
   */
  private @Nullable Boolean keyEqualsItself;

  RunsContext(
      Configuration conf,
      TaskAttemptID attempt,
      RecordWriter<Object, Object> output,
      @Nullable OutputCommitter committer,
      StatusReporter reporter,
      ReduceInput input,
      Decoder keys,
      Decoder values)
      throws IOException {
    super(conf, attempt, output, committer, reporter);
    this.input = input;
    this.keys = keys;
    this.values = values;
    runs = input.runs();
    more = runs.next();
    if (more) {
      takeKey();
    }
  }

  @Override
  public boolean nextKey() throws IOException {
    while (more && nextIsSameGroup) {
      nextKeyValue();
    }
    if (!more) {
      return false;
    }
    input.groups().add(1);
    return nextKeyValue();
  }

  @Override
  public boolean nextKeyValue() throws IOException {
    if (!more) {
      key = null;
      value = null;
      return false;
    }
    firstValue = !nextIsSameGroup;
    key = keys.decode(keyBytes.bytes, 0, keyBytes.size, key);
    value = values.decode(runs.valueBytes, runs.valueStart, runs.valueLength, value);
    nextIsSameGroup = --repeatsLeft > 0 ? keyEqualsItself() : nextRun();
    input.records().add(1);
    return true;
  }

  @Override
  public @Nullable Object getCurrentKey() {
    return key;
  }

  @Override
  public @Nullable Object getCurrentValue() {
    return value;
  }

  @Override
  public Iterable<Object> getValues() {
    return () -> iterator;
  }

  private boolean nextRun() throws IOException {
    progress();
    more = runs.next();
    if (!more) {
      return false;
    }
    if (!runs.newKey) {
      repeatsLeft = runs.repeats;
      return keyEqualsItself();
    }
    boolean same =
        input
                .grouping()
                .compare(
                    keyBytes.bytes, 0, keyBytes.size, runs.keyBytes, runs.keyStart, runs.keyLength)
            == 0;
    takeKey();
    return same;
  }

  private void takeKey() {
    keyBytes.size = 0;
    keyBytes.write(runs.keyBytes, runs.keyStart, runs.keyLength);
    keyEqualsItself = null;
    repeatsLeft = runs.repeats;
  }

  private boolean keyEqualsItself() {
    if (keyEqualsItself == null) {
      keyEqualsItself =
          input
                  .grouping()
                  .compare(keyBytes.bytes, 0, keyBytes.size, keyBytes.bytes, 0, keyBytes.size)
              == 0;
    }
    return keyEqualsItself;
  }

  private final class Values implements ReduceContext.ValueIterator<Object> {
    @Override
    public boolean hasNext() {
      return firstValue || nextIsSameGroup;
    }

    @Override
    public @Nullable Object next() {
      if (firstValue) {
        firstValue = false;
      } else if (nextIsSameGroup) {
        try {
          nextKeyValue();
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      } else {
        throw new NoSuchElementException("this key has no more values");
      }
      return value;
    }

    /** An error and not an exception, so that the reducer does not catch it and carry on. */
    @Override
    public void mark() {
      throw new LinkageError(ReduceFunction.NO_MARKS);
    }

    @Override
    public void reset() throws IOException {
      throw new IOException("reset without a mark");
    }

    @Override
    public void clearMark() {
      // No mark can have been set.
    }

    @Override
    public void resetBackupStore() {
      // Nothing is stored without a mark.
    }
  }
}
