package io.mrshare.hadoop.guard;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GuardTest {
  @Test
  void aGuardedDriverChangesNothingThatExistsAndLeavesNothing(@TempDir java.nio.file.Path folder)
      throws IOException {
    java.nio.file.Path data = Files.createDirectory(folder.resolve("data"));
    Files.writeString(Files.createDirectory(data.resolve("out")).resolve("part"), "old");
    Files.writeString(data.resolve("input"), "input");
    System.setProperty(Guard.JOURNAL, folder.resolve("journal").toString());
    Configuration conf = new Configuration();
    Guard.impose(conf, new Configuration());
    try (FileSystem fs = FileSystem.newInstance(conf)) {
      fs.setWorkingDirectory(new Path(data.toUri()));
      assertThat(fs.delete(new Path("out"), true)).isTrue();
      assertThat(fs.exists(new Path("out/part"))).isFalse();
      assertThatThrownBy(() -> fs.create(new Path("input"), true))
          .hasMessageContaining("explain does not let a driver change");
      assertThatThrownBy(() -> fs.rename(new Path("input"), new Path("moved")))
          .hasMessageContaining("explain does not let");
      fs.create(new Path("new/deep/file")).close();
      assertThat(fs.rename(new Path("new"), new Path("renamed"))).isTrue();
      assertThat(fs.exists(new Path("renamed/deep/file"))).isTrue();
    } finally {
      System.clearProperty(Guard.JOURNAL);
    }
    Guard.undo(folder.resolve("journal"), new Configuration());
    try (Stream<java.nio.file.Path> left = Files.walk(data)) {
      assertThat(left.map(path -> data.relativize(path).toString()))
          .containsExactlyInAnyOrder("", "input", "out", "out/part");
    }
    assertThat(data.resolve("input")).hasContent("input");
    Guard.lift(conf);
    assertThat(conf.getValByRegex("^fs\\..*\\.impl"))
        .isEqualTo(new Configuration().getValByRegex("^fs\\..*\\.impl"));
  }
}
