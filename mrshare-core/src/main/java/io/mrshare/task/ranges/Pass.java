package io.mrshare.task.ranges;

import io.mrshare.plan.ranges.RangeTracker;
import io.mrshare.plan.ranges.Slice;
import io.mrshare.plan.ranges.Survey;
import io.mrshare.task.members.ThreadSupervisor;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.apache.hadoop.io.BytesWritable;

/** One run of members' functions, each over its own part of a task's input. */
public interface Pass {
  List<RangeTracker> trackers();

  /** Another pass over the same input, for slices that were cut off. */
  Pass ofRange(List<Slice> slices) throws IOException;

  /** What a helper needs to find the input, beside its slices. */
  BytesWritable description();

  /** Returns the indexes of the members that did not come to a good end. */
  Set<Integer> run(FunctionRun.Maker runs, ThreadSupervisor.FailureHandler handler)
      throws IOException, InterruptedException;

  /** The input that it has physically read, once it has run. */
  long bytesRead();

  /** From another thread, while it runs: what is left, in enough intervals for so many slots. */
  Survey survey(int slots) throws IOException;

  /** Why what is left cannot be divided, after a survey. */
  String lump();

  /** About how long the input so far would have taken to pass through a file to a helper. */
  double sendingSeconds();
}
