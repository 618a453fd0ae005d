package io.mrshare.task.filter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mrshare.settings.FilterPolicy;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;

class FilterAnswersTest {
  private static final int RECORDS = 9000;

  @ParameterizedTest
  @org.junit.jupiter.params.provider.EnumSource
  void answersAreRightAndNoFilterRunsTwiceOnARecord(FilterPolicy policy) {
    FilterAnswers shared = new FilterAnswers(policy, () -> 0, System::nanoTime);
    Set<List<Integer>> calls = ConcurrentHashMap.newKeySet();
    List<List<Integer>> members =
        List.of(List.of(2, 3, 5), List.of(5, 2), List.of(7, 3, 2), List.of());
    members.parallelStream()
        .forEach(
            divisors -> {
              AtomicLong record = new AtomicLong();
              Map<String, BiPredicate<Integer, Integer>> filters = new LinkedHashMap<>();
              divisors.forEach(
                  divisor ->
                      filters.put(
                          "by " + divisor,
                          (number, same) -> {
                            assertThat(calls.add(List.of(divisor, number))).isTrue();
                            return number % divisor == 0;
                          }));
              Conjunction<Integer, Integer> conjunction = shared.join(filters, record::get);
              IntStream.range(0, RECORDS)
                  .forEach(
                      number -> {
                        record.set(number);
                        assertThat(conjunction.test(number, number))
                            .isEqualTo(
                                divisors.stream().allMatch(divisor -> number % divisor == 0));
                      });
            });
    assertThat(calls).hasSizeGreaterThan(RECORDS);
  }

  @ParameterizedTest
  @org.junit.jupiter.params.provider.EnumSource(
      mode = org.junit.jupiter.params.provider.EnumSource.Mode.EXCLUDE,
      names = "DECLARED")
  void theOrderFollowsTheData(FilterPolicy policy) {
    AtomicLong record = new AtomicLong();
    AtomicLong clock = new AtomicLong();
    Map<String, BiPredicate<Integer, Integer>> filters = new LinkedHashMap<>();
    IntStream.range(0, 3)
        .forEach(
            third ->
                filters.put(
                    "not " + third,
                    (number, same) -> clock.addAndGet(1000) > 0 && 3 * number / RECORDS != third));
    Conjunction<Integer, Integer> conjunction =
        new FilterAnswers(policy, record::get, clock::get).join(filters, record::get);

    assertThat(
            IntStream.range(0, RECORDS)
                .filter(number -> record.getAndSet(number) < 0 || conjunction.test(number, number)))
        .isEmpty();

    assertThat(conjunction.calls())
        .as("two for each record in the declared order")
        .isLessThan(RECORDS * 5 / 4);
  }

  @Test
  void anExceptionCountsOnlyIfTheEarlierFiltersPass() {
    AtomicLong record = new AtomicLong();
    Map<String, BiPredicate<Integer, Integer>> filters = new LinkedHashMap<>();
    filters.put("guard", (number, guarded) -> guarded == 0);
    filters.put("divides", (number, guarded) -> 100 / number > 100);
    Conjunction<Integer, Integer> conjunction =
        new FilterAnswers(FilterPolicy.RANK, record::get, () -> 0)
            .join(filters, record::incrementAndGet);
    IntStream.range(1, 500).forEach(number -> assertThat(conjunction.test(number, 0)).isFalse());
    long before = conjunction.calls();

    assertThat(conjunction.test(0, 1)).isFalse();
    assertThat(conjunction.calls() - before).as("the guard came second").isEqualTo(2);
    assertThatThrownBy(() -> conjunction.test(0, 0)).isInstanceOf(ArithmeticException.class);
  }
}
