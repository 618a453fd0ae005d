package io.mrshare.task.isolation;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.process.ClassFile;
import io.mrshare.protocol.group.Overrides;
import io.mrshare.protocol.job.ClassOrder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JarRulesTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "org.apache.hadoop.io.Text, true, false, true",
    "org.apache.hadoop.io.Text, true, true, false",
    "org.apache.hadoop.io.Text, false, false, false",
    "org.slf4j.Logger, true, false, false",
    "org.apache.commons.lang3.StringUtils, true, false, false"
  })
  void onlyAnotherReleaseOfASharedClassThatComesFirstIsAnObstacle(
      String name, boolean first, boolean same, boolean obstacle) throws IOException {
    String path = ClassFile.pathOf(name);
    Files.createDirectories(folder.resolve(path).getParent());
    Files.write(
        folder.resolve(path),
        same
            ? ClassFile.read(name, getClass().getClassLoader().getResource(path)).code
            : new byte[] {1});
    Overrides overrides =
        new Overrides(Map.of(), Map.of(), Map.of(), new ClassOrder(first, List.of()), "");

    try (MemberClassLoader loader =
        new MemberClassLoader(
            new MemberEnvironment("a#1", false, false, overrides, cause -> {}),
            List.of(),
            List.of(folder.toString()),
            getClass().getClassLoader(),
            false)) {
      assertThat(JarRules.obstacle(loader).filter(reason -> reason.contains(name)).isPresent())
          .isEqualTo(obstacle);
    }
  }
}
