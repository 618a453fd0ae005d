package io.mrshare.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ResultsTest {
  @Test
  void theTableHasMediansAndTheirRatio() {
    Results results = new Results();
    List.of(10.0, 90.0, 20.0)
        .forEach(wall -> results.add("A", Contender.MRSHARE, Map.of(Figure.WALL, wall)));
    List.of(100.0, 140.0)
        .forEach(
            wall -> results.add("A", Contender.STOCK, Map.of(Figure.WALL, wall, Figure.CPU, 1.0)));

    assertThat(results.table())
        .contains(
            "| A | stock | 2 | 120 | 1.0 |  |  |  |  |  |  |  |  | 6.00 |",
            "| A | MRShare | 3 | 20.0 |");
  }

  @Test
  void aDigestTellsTheOrderOfTiesFromThatOfKeys(@TempDir java.nio.file.Path folder)
      throws IOException {
    List<OutputDigest> digests = new ArrayList<>();
    for (String content :
        List.of(
            "2\ta\n1\tb\n1\tc\n",
            "2\ta\n1\tc\n1\tb\n",
            "2\ta\n1\tb\n1\td\n",
            "1\tb\n1\tc\n2\ta\n")) {
      Files.writeString(folder.resolve("part-0"), content);
      digests.add(
          OutputDigest.of(FileSystem.getLocal(new Configuration()), new Path(folder.toUri())));
    }

    assertThat(digests).extracting(OutputDigest::files).doesNotHaveDuplicates();
    assertThat(digests.get(0).lines())
        .isEqualTo(digests.get(1).lines())
        .isNotEqualTo(digests.get(2).lines());
    assertThat(digests.get(0).keys())
        .isEqualTo(digests.get(1).keys())
        .isNotEqualTo(digests.get(3).keys());
  }
}
