package io.mrshare.task.isolation;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.process.Effect;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.io.WritableComparator;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;

class EffectTest {
  /** The classes that {@code *} stands for. */
  private static final List<String> EXTENDED =
      Stream.of(
              Configuration.class,
              WritableComparator.class,
              FileSystem.class,
              javax.management.NotificationBroadcaster.class,
              org.apache.log4j.Category.class)
          .map(Class::getName)
          .toList();

  /** A misspelt entry would watch nothing. */
  @ParameterizedTest
  @EnumSource
  void everyEntryNamesAMethod(Effect effect) throws IOException {
    for (String entry : effect.methods()) {
      String owner = entry.substring(0, entry.indexOf('.'));
      String method = entry.substring(owner.length() + 1);
      List<String> methods = new ArrayList<>();
      for (String type : owner.equals("*") ? EXTENDED : List.of(owner)) {
        ClassNode read = new ClassNode();
        new ClassReader(type).accept(read, ClassReader.SKIP_CODE);
        read.methods.forEach(one -> methods.add(one.name + one.desc));
      }

      assertThat(methods)
          .as(entry)
          .anyMatch(real -> real.startsWith(method.contains("(") ? method : method + "("));
    }
  }
}
