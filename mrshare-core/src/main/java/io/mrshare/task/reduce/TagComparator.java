package io.mrshare.task.reduce;

import io.mrshare.plan.cost.SharingIds;
import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.task.collect.BytesOrder;
import io.mrshare.task.collect.TaggedRecords;
import io.mrshare.task.members.GroupAttempt;
import io.mrshare.task.members.LoadedGroup;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.hadoop.conf.Configured;
import org.apache.hadoop.io.RawComparator;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.util.StringUtils;
import org.jspecify.annotations.Nullable;

/** The shuffle's order in a group: by tag, and within a tag by its member's sort comparator. */
public final class TagComparator extends Configured implements BytesOrder {

  private final Map<Integer, RawComparator<?>> byMember = new HashMap<>();
  private final Set<Integer> failed = new HashSet<>();
  private int tag = -1;
  private @Nullable RawComparator<?> order;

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
      return order == null
          ? 0
          : TaggedRecords.compareKeys(
              order, left, leftStart, leftLength, right, rightStart, rightLength);
    } catch (IOException | RuntimeException | LinkageError e) {
      fail(e);
      return 0;
    }
  }

  private @Nullable RawComparator<?> orderOfTag() throws IOException {
    GroupAttempt attempt = GroupAttempt.of(getConf());
    MemberSpec member = attempt.group.spec.memberOfTag(tag);
    if (failed.contains(member.index())) {
      return null;
    }
    RawComparator<?> known = byMember.get(member.index());
    if (known == null) {
      // Another thread may spool the stream while a reducer is using its key class's comparator.
      JobConf conf =
          attempt.group.spec.brokerage().isPresent() || member.pool() != SharingIds.NONE
              ? attempt.group.confApart(member, attempt.conf)
              : attempt.group.conf(member, attempt.conf);
      known = conf.getOutputKeyComparator();
      byMember.put(member.index(), known);
    }
    return known;
  }

  /**
   * The records of the member, and of its pool, stay in the stream in any order, and their output
   * is never committed.
   */
  private void fail(Throwable cause) {
    GroupAttempt attempt = GroupAttempt.of(getConf());
    LoadedGroup group = attempt.group;
    MemberSpec member = group.spec.memberOfTag(tag);
    order = null;
    failed.add(member.index());
    try {
      for (MemberSpec sharing : group.spec.poolOf(member)) {
        attempt.failed(sharing, StringUtils.stringifyException(cause));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
