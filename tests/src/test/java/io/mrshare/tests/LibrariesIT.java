package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.SequenceFile;
import org.apache.hadoop.io.Text;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Jobs that bring their libraries in their jar. */
@Tag("full")
class LibrariesIT extends EitherSite {
  private static final Path MAHOUT = Product.CHECKOUT.resolve("tests/target/mahout-job.jar");

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyReaderKeepsItsOwnSchemaAndColumns(boolean onYarn) throws Exception {
    String large = Inputs.folder(folder.resolve("large"), 20_000);
    if (onYarn) {
      useCluster(Path.of(large));
    }
    Path jar =
        bundle(
            Product.libraries(
                "(avro-mapred|orc|hive|aircompressor|protobuf|threeten|jts|parquet|commons-pool|zstd|brotli).*"));
    Map<String, String> writers =
        Map.of(
            "sequence",
            "Formats.writeSequence",
            "avro",
            "Formats.writeAvro",
            "orc",
            "Orc.write",
            "parquet",
            "Parquet.write");
    writers.forEach(
        (format, writer) ->
            batch.add(format, jar, "io.mrshare.jobs.Driver", writer, large, input(format)));
    batch.run(0).assertMerged(batch.names());

    batch.clear();
    batch.job("sequence-a", "Formats.readSequence", input("sequence"));
    batch.oldJob("sequence-b", "sequence", input("sequence")).conf("mapreduce.job.maps", 1);
    reader("avro-a", jar, "Formats.readAvro").conf("field", "text");
    reader("avro-b", jar, "Formats.readAvro").conf("field", "offset");
    reader("orc-a", jar, "Orc.read").conf("orc.include.columns", 0);
    reader("orc-b", jar, "Orc.read").conf("orc.include.columns", 1);
    reader("parquet-a", jar, "Parquet.read")
        .conf("parquet.read.schema", "message line { required int64 offset; }");
    reader("parquet-b", jar, "Parquet.read");
    RunReport report = batch.run(0);

    for (String format : writers.keySet()) {
      long bytes =
          onYarn
              ? cluster
                  .get()
                  .hdfs()
                  .getContentSummary(
                      OnCluster.hdfs(
                          input(format)
                              + "/part-m-00000"
                              + Map.of("avro", ".avro", "orc", ".orc", "parquet", ".parquet")
                                  .getOrDefault(format, "")))
                  .getLength()
              : Inputs.size(input(format));
      JsonNode group = report.assertMerged(format + "-a", format + "-b");
      report.assertRead(group, bytes, bytes);
      if (List.of("sequence", "avro").contains(format)) {
        assertThat(RunReport.sharers(group.get("sharing"), "decompression"))
            .containsExactly(List.of(format + "-a", format + "-b"));
      }
    }
    assertSameOutput().forEach((name, stock) -> TestBatch.assertSameCounters(report, name, stock));
  }

  /** Parquet's footer lists encodings in an order that differs from one JVM to the next. */
  @Test
  void writersAndCombinedSplitsGiveStocksFiles() throws Exception {
    Path jar =
        bundle(
            Product.libraries(
                "(avro-mapred|orc|hive|aircompressor|protobuf|threeten|jts|zstd|brotli).*"));
    for (String job :
        List.of("Formats.writeSequence", "Formats.writeAvro", "Orc.write", "Formats.combineText")) {
      batch.add(job, jar, "io.mrshare.jobs.Driver", job, text, "OUT");
    }

    RunReport report = batch.compare();

    report.assertRead(
        report.assertMerged(batch.names()), Inputs.size(text), Inputs.size(text) * 1.1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void mahoutsJobsMerge(boolean onYarn) throws Exception {
    Path documents = Files.createDirectory(folder.resolve("documents"));
    try (SequenceFile.Writer out =
        SequenceFile.createWriter(
            new Configuration(),
            SequenceFile.Writer.file(OnCluster.hdfs(documents + "/all")),
            SequenceFile.Writer.keyClass(Text.class),
            SequenceFile.Writer.valueClass(Text.class))) {
      for (int number = 0; number < 40; number++) {
        out.append(new Text("document-" + number), new Text(Inputs.text(number, 30)));
      }
    }
    if (onYarn) {
      useCluster(documents);
    }
    mahout(
        "narrow", "seq2encoded", "-i", documents.toString(), "-o", "OUT", "--cardinality", "500");
    mahout("wide", "seq2encoded", "-i", documents.toString(), "-o", "OUT", "--cardinality", "900");
    mahout("counts", "seq2sparse", "-i", documents.toString(), "-o", "OUT", "--weight", "tf");

    RunReport report = batch.run(0);

    report.assertMerged(batch.names());
    assertThat(report.member("counts#4").get("state").asText()).isEqualTo("SUCCEEDED");
    assertSameOutput();
  }

  /** As {@code bin/mahout} starts them. */
  private TestBatch.Entry mahout(String name, String... args) {
    return batch.add(
        name,
        MAHOUT,
        Stream.concat(Stream.of("org.apache.mahout.driver.MahoutDriver"), Stream.of(args))
            .toArray(String[]::new));
  }

  private String input(String format) {
    return folder.resolve("as-" + format).toString();
  }

  private TestBatch.Entry reader(String name, Path jar, String change) {
    return batch.add(
        name, jar, "io.mrshare.jobs.Driver", change, input(name.replaceFirst("-.*", "")), "OUT");
  }

  /** The test jobs with these libraries inside their jar. */
  private Path bundle(String libraries) throws IOException {
    Map<String, byte[]> entries = Product.jobClasses();
    for (String library : libraries.split(",")) {
      entries.put("lib/" + Path.of(library).getFileName(), Files.readAllBytes(Path.of(library)));
    }
    return Product.zip(folder.resolve("bundle.jar"), entries);
  }
}
