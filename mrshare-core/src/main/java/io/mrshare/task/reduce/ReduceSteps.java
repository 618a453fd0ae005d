package io.mrshare.task.reduce;

import io.mrshare.task.members.MemberThread;
import io.mrshare.task.ranges.FunctionRun;
import io.mrshare.task.ranges.OverlapRecorder;
import java.io.IOException;
import java.util.Iterator;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.OutputCollector;
import org.apache.hadoop.mapred.Reporter;
import org.apache.hadoop.mapreduce.ReduceContext;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.lib.reduce.WrappedReducer;

/**
 * Tells a run where its reducer's setup ends, where its cut lies and where its cleanup begins. A
 * call is divided into steps at its first, second, fourth value and so on, so that a key group
 * behind the cut need not be run to its end.
 */
final class ReduceSteps {
  private final FunctionRun run;
  private final OverlapRecorder overlap;
  private final Partition partition;
  private long valuesRead;
  private boolean ended;

  /** Leaves a call behind the cut. It is an error so that the reducer does not catch it. */
  private static final class OverlapEnded extends Error {
    private static final long serialVersionUID = 1;
  }

  ReduceSteps(FunctionRun run, Partition partition) {
    this.run = run;
    this.partition = partition;
    overlap = run.overlap;
    if (overlap.isEnabled()) {
      partition.readPastCut();
    }
  }

  /** Runs the loop that calls the reducer, to the end of the input or of the overlap. */
  void run(MemberThread.Work calls) throws Exception {
    try {
      calls.run();
    } catch (OverlapEnded expected) {
      end();
    }
  }

  /** For a reducer of the {@code mapreduce} API. */
  Reducer<Object, Object, Object, Object>.Context around(
      ReduceContext<Object, Object, Object, Object> plain)
      throws IOException, InterruptedException {
    var values = (ReduceContext.ValueIterator<Object>) plain.getValues().iterator();
    Values watched = new MarkableValues(values);
    return new WrappedReducer<Object, Object, Object, Object>().new Context(plain) {
      @Override
      public boolean nextKey() throws IOException, InterruptedException {
        run.beforeRecord();
        if (overlap.isEnabled() && !ended) {
          // Hadoop skips unread values in the same way. The reader is then at the next group.
          Iterator<Object> rest = overlap.isRecording() ? watched : values;
          while (rest.hasNext()) {
            rest.next();
          }
          overlap.endStep();
          if (reachesCut()) {
            overlap.passCut();
          }
        }
        if (ended || overlap.isDone() || !super.nextKey()) {
          end();
          return false;
        }
        beginCall();
        return true;
      }

      @Override
      public Iterable<Object> getValues() throws IOException, InterruptedException {
        return overlap.isRecording() ? () -> watched : super.getValues();
      }
    };
  }

  /** For a reducer of the {@code mapred} API, which the caller configures and closes. */
  org.apache.hadoop.mapred.Reducer<Object, Object, Object, Object> around(
      org.apache.hadoop.mapred.Reducer<Object, Object, Object, Object> reducer) {
    return new org.apache.hadoop.mapred.Reducer<>() {
      @Override
      public void reduce(
          Object key,
          Iterator<Object> values,
          OutputCollector<Object, Object> output,
          Reporter reporter)
          throws IOException {
        if (reachesCut()) {
          // This group has been counted already, and is the next slice's.
          run.task.reporter.tally(TaskCounter.REDUCE_INPUT_GROUPS).add(-1);
          overlap.passCut();
        }
        beginCall();
        reducer.reduce(key, overlap.isRecording() ? new Values(values) : values, output, reporter);
        overlap.endStep();
        leaveIfDone();
      }

      @Override
      public void configure(JobConf conf) {
        reducer.configure(conf);
      }

      @Override
      public void close() throws IOException {
        reducer.close();
      }
    };
  }

  /** The reducer gets no more calls. */
  void end() {
    if (!ended) {
      ended = true;
      run.noMoreRecords();
    }
  }

  private boolean reachesCut() {
    return partition.isPastCut() && !overlap.isBehindCut();
  }

  private void beginCall() {
    valuesRead = 0;
    overlap.beginStep();
  }

  private void leaveIfDone() {
    if (ended || overlap.isDone()) {
      end();
      throw new OverlapEnded();
    }
  }

  private class Values implements Iterator<Object> {
    private final Iterator<Object> values;

    Values(Iterator<Object> values) {
      this.values = values;
    }

    @Override
    public boolean hasNext() {
      return values.hasNext();
    }

    @Override
    public Object next() {
      if (Long.bitCount(++valuesRead) == 1) {
        overlap.endStep();
        overlap.beginStep();
      }
      // The first value is always given, so that a group of one is compared whole.
      if (valuesRead > 1) {
        leaveIfDone();
      }
      return values.next();
    }
  }

  private final class MarkableValues extends Values implements ReduceContext.ValueIterator<Object> {
    private final ReduceContext.ValueIterator<Object> markable;

    MarkableValues(ReduceContext.ValueIterator<Object> markable) {
      super(markable);
      this.markable = markable;
    }

    @Override
    public void mark() throws IOException {
      markable.mark();
    }

    @Override
    public void reset() throws IOException {
      markable.reset();
    }

    @Override
    public void clearMark() throws IOException {
      markable.clearMark();
    }

    @Override
    public void resetBackupStore() throws IOException {
      markable.resetBackupStore();
    }
  }
}
