package io.mrshare.task;

import io.mrshare.collect.BytesOrder;
import io.mrshare.collect.TaggedRecords;
import io.mrshare.group.MemberSpec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.hadoop.conf.Configured;
import org.apache.hadoop.io.RawComparator;
import org.apache.hadoop.util.StringUtils;

/** The shuffle's order in a group: by tag, and within a tag by its member's sort comparator. */
public final class TagComparator extends Configured implements BytesOrder {
  @SuppressWarnings("UnusedVariable")
  private static final BytesOrder UNORDERED =
      (left, leftStart, leftLength, right, rightStart, rightLength) -> 0;

  private final Map<Integer, RawComparator<?>> byMember = new HashMap<>();
  private int tag = -1;
  private RawComparator<?> order = UNORDERED;

  @Override
  public int compare(
      byte[] left, int leftStart, int leftLength, byte[] right, int rightStart, int rightLength) {
    int leftTag = TaggedRecords.tagOf(left, leftStart);
    int rightTag = TaggedRecords.tagOf(right, rightStart);
    if (leftTag != rightTag) {
      return Integer.compare(leftTag, rightTag);
    }
    try {
      if (leftTag != tag) {
        tag = leftTag;
        order = orderOfTag();
      }
      return TaggedRecords.compareKeys(
          order, left, leftStart, leftLength, right, rightStart, rightLength);
    } catch (IOException | RuntimeException | LinkageError e) {
      evict(e);
      return 0;
    }
  }

  private RawComparator<?> orderOfTag() throws IOException {
    Attempt attempt = Attempt.of(getConf());
    MemberSpec member = attempt.group.spec.memberOfTag(tag);
    RawComparator<?> known = byMember.get(member.index());
    if (known == null) {
      known = attempt.group.conf(member, attempt.conf).getOutputKeyComparator();
      byMember.put(member.index(), known);
    }
    return known;
  }

  /** The member's records stay in the stream, in any order, and its output is never committed. */
  private void evict(Throwable cause) {
    Group group = Attempt.of(getConf()).group;
    MemberSpec member = group.spec.memberOfTag(tag);
    order = UNORDERED;
    byMember.put(member.index(), order);
    try {
      group.evict(member, StringUtils.stringifyException(cause));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
