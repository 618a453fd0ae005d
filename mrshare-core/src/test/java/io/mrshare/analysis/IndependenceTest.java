package io.mrshare.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.Reducer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;

class IndependenceTest {
  static Stream<Class<?>> independent() {
    return Stream.concat(
        Stream.of(Independent.class.getDeclaredClasses()),
        Stream.of(
            Mapper.class,
            Reducer.class,
            org.apache.hadoop.mapreduce.lib.map.TokenCounterMapper.class,
            org.apache.hadoop.mapreduce.lib.map.RegexMapper.class,
            org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer.class,
            org.apache.hadoop.mapred.lib.TokenCountMapper.class,
            org.apache.hadoop.mapred.lib.LongSumReducer.class));
  }

  static Stream<Class<?>> dependent() {
    return Stream.of(Dependent.class, Subtle.class)
        .flatMap(holder -> Stream.of(holder.getDeclaredClasses()));
  }

  @ParameterizedTest
  @org.junit.jupiter.params.provider.MethodSource
  void independent(Class<?> function) {
    assertThat(objection(function)).isEmpty();
  }

  @ParameterizedTest
  @org.junit.jupiter.params.provider.MethodSource
  void dependent(Class<?> function) {
    assertThat(objection(function)).startsWith(function.getAnnotation(Expect.class).value());
  }

  @Test
  void aClassThatIsMissingIsNamed() {
    assertThat(objection("some.Gone", Role.MAPPER))
        .isEqualTo("uses Gone, whose class file cannot be read");
  }

  private static String objection(Class<?> function) {
    Role role =
        Mapper.class.isAssignableFrom(function)
            ? Role.MAPPER
            : Reducer.class.isAssignableFrom(function)
                ? Role.REDUCER
                : org.apache.hadoop.mapred.Mapper.class.isAssignableFrom(function)
                    ? Role.OLD_MAPPER
                    : Role.OLD_REDUCER;
    return objection(function.getName(), role);
  }

  private static String objection(String className, Role role) {
    return Independence.of(Fixtures.siteClasses(), className, role, Tracer.Extent.FIRST_OBSTACLE)
        .objection();
  }
}
