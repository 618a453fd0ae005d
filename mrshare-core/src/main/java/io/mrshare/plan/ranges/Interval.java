package io.mrshare.plan.ranges;

/**
 * Input from {@code begin} to before {@code end}, which may be cut at either end.
 *
 * @param work what it is expected to take, in any unit that all intervals share
 */
public record Interval(long begin, long end, long work) {
  Interval upTo(Interval later) {
    return new Interval(begin, later.end, work + later.work);
  }
}
