package io.mrshare.safety;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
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
    return Stream.of(Dependent.class.getDeclaredClasses());
  }

  @ParameterizedTest
  @org.junit.jupiter.params.provider.MethodSource
  void independent(Class<?> function) throws IOException {
    assertThat(objection(function)).isEmpty();
  }

  @ParameterizedTest
  @org.junit.jupiter.params.provider.MethodSource
  void dependent(Class<?> function) throws IOException {
    assertThat(objection(function)).startsWith(function.getAnnotation(Expect.class).value());
  }

  @Test
  void aClassThatIsMissingIsNamed() throws IOException {
    try (ClassFiles classes = new ClassFiles(List.of())) {
      assertThat(Independence.of(classes, "some.Gone", Role.MAPPER).objection())
          .isEqualTo("uses Gone, whose class file cannot be read");
    }
  }

  private static String objection(Class<?> function) throws IOException {
    Role role =
        Mapper.class.isAssignableFrom(function)
            ? Role.MAPPER
            : Reducer.class.isAssignableFrom(function)
                ? Role.REDUCER
                : org.apache.hadoop.mapred.Mapper.class.isAssignableFrom(function)
                    ? Role.OLD_MAPPER
                    : Role.OLD_REDUCER;
    try (ClassFiles classes = new ClassFiles(List.of())) {
      return Independence.of(classes, function.getName(), role).objection();
    }
  }
}
