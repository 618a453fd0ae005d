package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Shared map output, map functions and filters, against stock. */
class SharingIT extends Differential {
  private static final String OUTPUT = "map output";
  private static final String FUNCTION = "map function";

  @Test
  void measuredOverlapIsShuffledOnceAndOtherOutputIsLeftApart() throws Exception {
    batch.job("all", "Shared.lists", text);
    batch.job("most", "Shared.lists", text).conf("without", "e");
    batch.job("doubles", "Shared.listsFirst", text).conf("without", "t").conf("doubled", 3);
    batch.job("combined", "Reduces.combines", text);
    batch.job("vowels", "Maps.plain", text).conf("letters", "aeiou");
    batch.job("consonants", "Maps.plain", text).conf("letters", "tnshr");

    assertThat(batch.finish("explain", 0))
        .containsPattern("Shares map output of all#1 doubles#1 most#1: [\\d,]+ pairs in place of");
    RunReport report = batch.compare();

    JsonNode group = report.assertMerged(batch.names());
    assertThat(RunReport.sharers(group.get("sharing"), OUTPUT))
        .containsExactly(List.of("all", "doubles", "most"));
    List<String> words = new ArrayList<>();
    for (String file : List.of("file-0", "file-1")) {
      words.addAll(List.of(Files.readString(Path.of(text, file)).strip().split("\\s+")));
    }
    long union =
        words.size()
            + words.stream().filter(word -> word.length() == 3 && !word.startsWith("t")).count();
    if (!TestBatch.FORCED) {
      assertThat(group.at("/sharing/0/together").asLong()).isEqualTo(union);
    }
    assertThat(report.member("combined#1").at("/unshareable/output").asText())
        .isEqualTo("it has a combiner");
    assertThat(Files.readString(Path.of(report.page()))).contains("Shared map output of all#1");
  }

  @Test
  void everyKindTogetherWithSplitsAndAShuffle() throws Exception {
    batch.setting("mrshare.share.output", "force");
    batch.setting("mrshare.skew", "force");
    batch.setting("mrshare.reduce.task.bytes", "40k");
    addEveryKind(batch, text);

    RunReport report = batch.compare();

    assertEveryKind(report);
    assertThat(report.helped(TaskType.MAP)).contains("a", "filter-1");
    assertThat(report.helped(TaskType.REDUCE)).containsAnyOf("a", "b", "c");
  }

  static void addEveryKind(TestBatch batch, String text) {
    batch.job("a", "Shared.lists", text);
    batch.job("b", "Shared.listsFirst", text);
    batch.job("c", "Shared.lists", text).conf("without", "eta").conf("doubled", 4);
    batch.job("d", "Shared.lists", text).conf("reducers", 2).conf("unread", "x");
    batch.job("own-1", "Reduces.secondarySort", text);
    batch.job("own-2", "Reduces.secondarySort", text).conf(MRJobConfig.MAP_OUTPUT_COMPRESS, true);
    batch.job("filter-1", "Shared.filters", text).conf("needs", "a,e,u");
    batch.job("filter-2", "Shared.filters", text).conf("needs", "u,d,a");
  }

  static void assertEveryKind(RunReport report) {
    JsonNode sharing =
        report
            .assertMerged("a", "b", "c", "d", "own-1", "own-2", "filter-1", "filter-2")
            .get("sharing");
    assertThat(RunReport.sharers(sharing, OUTPUT))
        .contains(List.of("a", "b", "c"), List.of("own-1", "own-2"));
    assertThat(RunReport.sharers(sharing, FUNCTION))
        .containsExactly(List.of("a", "b", "d"), List.of("own-1", "own-2"));
    assertThat(RunReport.sharers(sharing, "filters"))
        .containsExactly(List.of("filter-1", "filter-2"));
    assertThat(sharing).allMatch(set -> set.get("together").asLong() <= set.get("alone").asLong());
  }

  @Test
  @Tag("full")
  void aMemberOfAPoolOrATwinFailsAlone() throws Exception {
    batch.setting("mrshare.share.output", "force");
    batch.job("a-leading", "Shared.badReducer", text);
    batch.job("b-partitioner", "Shared.badPartitioner", text).conf("without", "e");
    batch.job("c-mapper", "Shared.lists", text).conf("failing", 9000);
    batch.job("twin-of-a", "Shared.lists", text);
    batch.job("twin-of-b", "Shared.lists", text).conf("without", "e");
    batch.job("named-1", "Shared.named", text);
    batch.job("named-2", "Shared.named", text);

    RunReport report = batch.run(1);

    assertThat(Stream.of("a-leading", "b-partitioner", "c-mapper").map(report::state))
        .containsOnly("FAILED");
    JsonNode group = report.assertMerged("twin-of-a", "twin-of-b", "named-1", "named-2");
    assertThat(group.get("members")).hasSize(7);
    assertThat(RunReport.sharers(group.get("predictedSharing"), FUNCTION))
        .containsExactly(List.of("a-leading", "twin-of-a"), List.of("b-partitioner", "twin-of-b"));
    assertThat(report.member("named-1#1").at("/unshareable/function").asText())
        .isEqualTo("its mapper asks which job or task it is");
    batch.assertAsStock(report, "twin-of-a", "twin-of-b", "named-1", "named-2");
  }

  @Test
  void whatOnlyLooksAlikeIsNotShared() throws Exception {
    batch.job("lines", "Shared.filters", text).conf("needs", "a,e");
    batch.job("words", "Shared.filtersWords", text).conf("needs", "a,e");
    batch.job("numbers-all", "Shared.numbers", text);
    batch.job("numbers-last", "Shared.numbers", text + "/file-1");

    JsonNode sharing = batch.compare().assertMerged(batch.names()).get("sharing");

    assertThat(sharing)
        .singleElement()
        .satisfies(filters -> assertThat(filters.get("together")).isEqualTo(filters.get("alone")));
  }

  @Test
  void onlyEqualSplitsOfATaskShareAMapper() throws Exception {
    batch.job("all", "Shared.listsCombined", text);
    batch.job("all-again", "Shared.listsCombined", text);
    batch.job("last", "Shared.listsCombined", text + "/file-1");

    JsonNode group = batch.compare().assertMerged(batch.names());

    assertThat(group.get("reason").asText()).contains("1 scan in place of 3");
    assertThat(RunReport.sharers(group.get("predictedSharing"), FUNCTION))
        .containsExactly(List.of("all", "all-again", "last"));
  }

  @Test
  @Tag("full")
  void onlyEqualSplitsOfATaskShareFilters() throws Exception {
    batch.job("sequence", "Formats.writeSequence", text);
    batch.runStock("sequence");
    batch.clear();
    String files = batch.stock.resolve("out/sequence").toString();
    batch.job("all", "Formats.combineSequence", files);
    batch.job("first", "Shared.filtersSequence", files + "/part-m-00000").conf("needs", "a,e");
    batch.job("last", "Shared.filtersSequence", files + "/part-m-00001").conf("needs", "a,e");

    JsonNode group = batch.compare().assertMerged(batch.names());

    assertThat(group.get("reason").asText()).contains("1 scan in place of 3");
  }

  @Test
  void theStarJoinsShareTheirLookups() throws Exception {
    String tables = folder.resolve("tables").toString();
    batch.add("tables", Product.OWN_EXAMPLES, "io.mrshare.examples.TpchData", "0.002", tables);
    batch.runStock("tables");
    batch.clear();
    for (String last : List.of("part.size=1.", "supplier.nation=1.")) {
      batch.add(
          last.substring(0, 4),
          Product.OWN_EXAMPLES,
          "io.mrshare.examples.StarJoin",
          tables,
          "OUT",
          "orders.status=F",
          "part.type=.*BRASS",
          last);
    }

    JsonNode filters = batch.compare().assertMerged("part", "supp").at("/sharing/0");

    assertThat(filters.get("kind").asText()).isEqualTo("filters");
    assertThat(filters.get("together").asLong()).isLessThan(filters.get("alone").asLong());
    assertThat(Files.readAllLines(batch.merged.resolve("out/part/part-r-00000"))).hasSize(7);
  }
}
