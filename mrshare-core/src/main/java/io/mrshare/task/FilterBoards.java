package io.mrshare.task;

import io.mrshare.filter.FilterBoard;
import io.mrshare.group.MemberSpec;
import io.mrshare.job.Split;
import io.mrshare.settings.SharingSettings;
import io.mrshare.skew.Lane;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * The boards of one pass. Members share one if they have the same jars, and a record's number means
 * the same record to them.
 */
final class FilterBoards {
  /** Its records depend on no setting. */
  private static final String SEQUENCE_FILES =
      org.apache.hadoop.mapreduce.lib.input.SequenceFileInputFormat.class.getName();

  private final Map<List<Object>, FilterBoard> boards = new HashMap<>();
  private final Map<List<Object>, Map<Lane, LongSupplier>> readers = new HashMap<>();
  private final boolean lines;

  FilterBoards(boolean lines) {
    this.lines = lines;
  }

  /** For every member, before any starts. A board has the policy of its first. */
  FilterBoard of(Leg leg) {
    MemberSpec member = leg.task.member;
    List<Object> scope =
        lines || Split.format(leg.task.conf).equals(SEQUENCE_FILES)
            ? List.of(member.jars(), member.libraries())
            : List.of(member.index());
    Map<Lane, LongSupplier> positions = readers.computeIfAbsent(scope, key -> new HashMap<>());
    positions.put(leg.lane, leg.task.currentRecord());
    LongSupplier slowest =
        () ->
            positions.entrySet().stream()
                .filter(reader -> !reader.getKey().isFinished())
                .mapToLong(reader -> reader.getValue().getAsLong())
                .min()
                .orElse(0);
    return boards.computeIfAbsent(
        scope,
        key ->
            new FilterBoard(
                SharingSettings.filterPolicy(leg.task.conf), slowest, System::nanoTime));
  }
}
