package io.mrshare.task.map;

import io.mrshare.plan.ranges.RangeTracker;
import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.protocol.group.MergedSplit;
import io.mrshare.protocol.inputformats.InputFormats;
import io.mrshare.settings.SharingSettings;
import io.mrshare.task.filter.FilterAnswers;
import io.mrshare.task.ranges.FunctionRun;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * The filter answers of one pass. Members share them if they have the same jars, and a record's
 * number means the same record to them.
 */
public final class PassFilters {
  /** Its records depend on no setting. */
  private static final String SEQUENCE_FILES =
      org.apache.hadoop.mapreduce.lib.input.SequenceFileInputFormat.class.getName();

  private final Map<List<Object>, FilterAnswers> filterAnswers = new HashMap<>();
  private final Map<List<Object>, Map<RangeTracker, LongSupplier>> readers = new HashMap<>();
  private final boolean lines;

  public PassFilters(boolean lines) {
    this.lines = lines;
  }

  /** For every member, before any starts. Those that share answers take the policy of the first. */
  public FilterAnswers of(FunctionRun run, MergedSplit.Part part) {
    MemberSpec member = run.task.member;
    List<Object> scope = List.of(member.index());
    if (lines) {
      scope = List.of(member.jars(), member.libraries(), member.overrides());
    } else if (InputFormats.of(run.task.conf).equals(SEQUENCE_FILES)) {
      // A combined split may have brought different ones into this task.
      scope = List.of(member.jars(), member.libraries(), member.overrides(), part.split());
    }
    Map<RangeTracker, LongSupplier> positions =
        readers.computeIfAbsent(scope, key -> new HashMap<>());
    positions.put(run.tracker, run.task.currentRecord());
    LongSupplier slowest =
        () ->
            positions.entrySet().stream()
                .filter(reader -> !reader.getKey().isFinished())
                .mapToLong(reader -> reader.getValue().getAsLong())
                .min()
                .orElse(0);
    return filterAnswers.computeIfAbsent(
        scope,
        key ->
            new FilterAnswers(
                SharingSettings.filterPolicy(run.task.conf), slowest, System::nanoTime));
  }
}
