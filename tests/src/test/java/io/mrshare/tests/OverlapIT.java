package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.jobs.HiddenState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.SequenceFile;
import org.apache.hadoop.mapreduce.TaskType;
import org.junit.jupiter.api.Test;

/** Functions with state that the analysis passes, against stock. */
class OverlapIT extends Differential {
  private static final String OF_MAPPER =
      "when it was split, its mapper gave other output or counters in a new instance";
  private static final String OF_REDUCER = OF_MAPPER.replace("mapper", "reducer");

  @Test
  void aMismatchChangesNoOutputAndIsRemembered() throws Exception {
    batch.setting("mrshare.skew", "force");
    batch.setting("mrshare.planner", "greedy");
    // A task for each partition, so that each is split.
    batch.setting("mrshare.reduce.task.bytes", 1);
    String input = numberedInput();
    batch.job("control", "HiddenState.nowhere", input);
    batch.job("map", "HiddenState.inMap", input);
    batch.job("reduce", "HiddenState.inReduce", input);
    for (String phase : List.of("map", "reduce")) {
      batch.add("old-" + phase, Product.JOBS, HiddenState.class.getName(), phase, input, "OUT");
    }

    String console = batch.finish("run", 0);

    RunReport report = batch.report();
    batch.assertAsStock(report, batch.names());
    Map<String, String> caught =
        Map.of(
            "map#1", OF_MAPPER,
            "old-map#1", OF_MAPPER,
            "reduce#1", OF_REDUCER,
            "old-reduce#1", OF_REDUCER);
    assertThat(mismatches(report)).isEqualTo(caught);
    caught.forEach(
        (member, reason) -> {
          assertThat(report.groupOf(member).get("reason").asText()).contains("evicted", reason);
          assertThat(List.of(console, Command.read(Path.of(report.page()))))
              .allMatch(shown -> shown.contains("drops the ranges of " + member + ": " + reason));
        });
    assertThat(report.groupsOf("control#1")).hasSize(1);
    assertThat(report.helped(TaskType.MAP)).contains("control");
    assertThat(report.helped(TaskType.REDUCE)).contains("control");

    Files.move(batch.merged.resolve("out"), folder.resolve("first"));
    batch.finish("explain", 0);

    RunReport next = batch.report();
    caught.forEach(
        (member, reason) ->
            assertThat(List.of("/unsplittable/reduces", "/unshareable/function"))
                .map(field -> next.member(member).at(field).asText())
                .containsOnly(reason));
    assertThat(next.member("map#1").at("/unsplittable/maps").asText()).isEqualTo(OF_MAPPER);
    assertThat(next.member("control#1").at("/unsplittable/maps").asText()).isEmpty();
  }

  private static Map<String, String> mismatches(RunReport report) {
    Map<String, String> reasons = new TreeMap<>();
    for (var split : report.all("mitigations")) {
      var found = split.get("mismatches");
      found.fieldNames().forEachRemaining(name -> reasons.put(name, found.get(name).asText()));
    }
    return reasons;
  }

  private String numberedInput() throws IOException {
    Path file = Files.createDirectory(folder.resolve("numbered")).resolve("file");
    HiddenState.NumberedText value = new HiddenState.NumberedText();
    try (SequenceFile.Writer writer =
        SequenceFile.createWriter(
            new Configuration(),
            SequenceFile.Writer.file(new org.apache.hadoop.fs.Path(file.toUri())),
            SequenceFile.Writer.keyClass(LongWritable.class),
            SequenceFile.Writer.valueClass(HiddenState.NumberedText.class),
            SequenceFile.Writer.compression(SequenceFile.CompressionType.NONE))) {
      long number = 0;
      for (String line : Inputs.text(1, 4000).lines().toList()) {
        value.set(line);
        writer.append(new LongWritable(number++), value);
      }
    }
    return file.toString();
  }
}
