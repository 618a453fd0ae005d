package io.mrshare.isolation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.io.WritableComparator;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.objectweb.asm.Type;

class EffectTest {
  /** The classes that {@code *} stands for. */
  private static final List<Class<?>> EXTENDED =
      List.of(Configuration.class, WritableComparator.class, FileSystem.class);

  /** A misspelt entry would watch nothing. */
  @ParameterizedTest
  @EnumSource
  void everyEntryNamesAMethod(Effect effect) throws ClassNotFoundException {
    for (String entry : effect.methods()) {
      String owner = entry.substring(0, entry.indexOf('.'));
      String method = entry.substring(owner.length() + 1);
      List<Class<?>> owners =
          owner.equals("*")
              ? EXTENDED
              : List.of(Class.forName(owner.replace('/', '.'), false, getClass().getClassLoader()));

      assertThat(owners.stream().flatMap(EffectTest::methods))
          .as(entry)
          .anyMatch(real -> real.startsWith(method.contains("(") ? method : method + "("));
    }
  }

  private static Stream<String> methods(Class<?> type) {
    return Stream.concat(
        Arrays.stream(type.getConstructors())
            .map(one -> "<init>" + Type.getConstructorDescriptor(one)),
        Arrays.stream(type.getMethods()).map(one -> one.getName() + Type.getMethodDescriptor(one)));
  }
}
