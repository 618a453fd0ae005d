package io.mrshare.task.map;

import io.mrshare.protocol.group.Usage;
import io.mrshare.task.filter.Conjunction;
import io.mrshare.task.filter.FilterAnswers;
import io.mrshare.task.members.MemberTask;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Function;
import org.apache.hadoop.mapreduce.MapContext;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.lib.map.WrappedMapper;

/**
 * A mapper's context, from which a {@code FilteringMapper} gets its conjunction. Jobs that were
 * built with any release's API look for this function.
 */
final class FilteringContext extends WrappedMapper<Object, Object, Object, Object>.Context
    implements Function<Map<String, BiPredicate<Object, Object>>, BiPredicate<Object, Object>> {
  private final MemberTask task;
  private final FilterAnswers answers;
  private final Class<?> mapper;
  private final List<Conjunction<Object, Object>> conjunctions = new ArrayList<>();

  FilteringContext(
      MapContext<Object, Object, Object, Object> plain,
      Mapper<?, ?, ?, ?> mapper,
      MemberTask task,
      FilterAnswers answers) {
    new WrappedMapper<Object, Object, Object, Object>().super(plain);
    this.task = task;
    this.answers = answers;
    this.mapper = mapper.getClass();
  }

  @Override
  public BiPredicate<Object, Object> apply(Map<String, BiPredicate<Object, Object>> filters) {
    Conjunction<Object, Object> conjunction =
        runsItself() ? answers.apart(filters) : answers.join(filters, task.currentRecord());
    conjunctions.add(conjunction);
    return conjunction;
  }

  /** Once the mapper has ended. */
  void account() {
    conjunctions.forEach(
        conjunction -> task.addTime(Usage.ofFilters(conjunction.answers(), conjunction.calls())));
  }

  /** Then what it filters need not be its input records. */
  private boolean runsItself() {
    return Arrays.stream(mapper.getMethods())
        .anyMatch(
            method ->
                method.getName().equals("run") && !method.getDeclaringClass().equals(Mapper.class));
  }
}
