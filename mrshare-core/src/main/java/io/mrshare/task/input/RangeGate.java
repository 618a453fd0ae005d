package io.mrshare.task.input;

import io.mrshare.task.ranges.FunctionRun;
import io.mrshare.task.ranges.OverlapRecorder;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Gives a mapper the records of its tracked input, and then those of its overlap with the next. */
public final class RangeGate implements GatedInput.Gate {
  /** A reader's progress is looked at this often, and more often at first. */
  private static final int RECORDS_PER_LOOK = 64;

  private final FunctionRun run;
  private final MapInput input;
  private final @Nullable LineInput lines;
  private final AtomicLong expectedRecords;
  private long records;
  private boolean begun;
  private boolean ended;

  /**
   * With {@code byOffset} positions are those of lines. Otherwise they count records, and it keeps
   * {@code expectedRecords} up to date.
   */
  public RangeGate(FunctionRun run, MapInput input, boolean byOffset, AtomicLong expectedRecords) {
    this.run = run;
    this.input = input;
    lines = byOffset ? (LineInput) input : null;
    this.expectedRecords = expectedRecords;
  }

  @Override
  public boolean next(GatedInput.Source source) throws IOException {
    if (!begun) {
      begun = true;
      while (!ended && position() < run.tracker.from) {
        ended = !read(source);
      }
      run.beforeRecord();
    }
    run.overlap.endStep();
    ended = ended || !admitsNext() || !read(source);
    if (ended) {
      run.tracker.finish();
      run.noMoreRecords();
    } else {
      run.overlap.beginStep();
    }
    return !ended;
  }

  private boolean admitsNext() throws IOException {
    OverlapRecorder overlap = run.overlap;
    if (overlap.isBehindCut()) {
      return !overlap.isDone();
    }
    if (run.tracker.claim(position())) {
      return true;
    }
    if (overlap.isEnabled()) {
      overlap.passCut();
    }
    return overlap.isEnabled();
  }

  private long position() throws IOException {
    return lines == null ? records : lines.peek();
  }

  private boolean read(GatedInput.Source source) throws IOException {
    boolean found = source.read();
    records++;
    if (found && lines == null && (records < RECORDS_PER_LOOK || records % RECORDS_PER_LOOK == 0)) {
      double progress =
          Math.max(source.progress(), input instanceof StageInput stage ? stage.progress() : 0);
      if (progress > 0) {
        expectedRecords.set((long) (records / progress));
      }
    }
    return found;
  }
}
