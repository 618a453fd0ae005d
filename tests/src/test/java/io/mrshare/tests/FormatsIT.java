package io.mrshare.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Input formats, merged against stock. Each file is physically read once. */
@Tag("full")
class FormatsIT extends Differential {
  @Test
  void compressedTextIsReadOnceWithNoLineLostOrDoubled() throws Exception {
    Path input = Files.createDirectory(folder.resolve("compressed"));
    // Several blocks of the smallest size, so that splits begin and end inside blocks and lines.
    try (OutputStream out =
        new BZip2CompressorOutputStream(Files.newOutputStream(input.resolve("blocks.bz2")), 1)) {
      out.write(Inputs.text(1, 14_000).getBytes(UTF_8));
    }
    try (OutputStream out =
        new GZIPOutputStream(Files.newOutputStream(input.resolve("whole.gz")))) {
      out.write(Inputs.text(2, 70_000).getBytes(UTF_8));
    }
    Files.writeString(
        input.resolve("windows.txt"),
        "\uFEFF" + Inputs.text(3, 2000).replace("\n", "\r\n") + "no end");
    batch
        .job("lines", "Maps.identity", input.toString())
        .conf(FileInputFormat.SPLIT_MAXSIZE, 30_011);
    batch
        .job("tasks", "Maps.describesTask", input.toString())
        .conf(FileInputFormat.SPLIT_MAXSIZE, 30_011);
    batch
        .job("early", "Maps.stopsEarly", input.toString())
        .conf(FileInputFormat.SPLIT_MAXSIZE, 30_011);

    RunReport report = batch.compare();

    report.assertMerged(batch.names());
    assertThat(Outputs.counters(report.stderr("lines")).get(0))
        .containsEntry("Map-Reduce Framework: Map input records", 86_001L);
    assertThat(Outputs.files(batch.merged.resolve("out/tasks")).keySet())
        .filteredOn(name -> name.startsWith("part-"))
        .hasSizeGreaterThan(5);
  }

  @Test
  void everyReaderKeepsItsOwnSchemaAndColumns() throws Exception {
    String large = Inputs.folder(folder.resolve("large"), 20_000);
    Path jar =
        bundle(
            Product.libraries(
                "(avro-mapred|orc|hive|aircompressor|protobuf|threeten|jts|parquet|commons-pool|zstd|brotli).*"));
    for (String writer :
        List.of("Formats.writeSequence", "Formats.writeAvro", "Orc.write", "Parquet.write")) {
      batch.add(writer, jar, "io.mrshare.jobs.Driver", writer, large, "OUT");
    }
    RunReport written = batch.run(0);
    written.assertMerged(batch.names());
    // Parquet's footer lists encodings in an order that differs from one JVM to the next.
    batch.assertAsStock(written, "Formats.writeSequence", "Formats.writeAvro", "Orc.write");

    Path files = batch.merged.resolve("out");
    batch = new TestBatch(folder.resolve("readers"));
    String sequence = files.resolve("Formats.writeSequence").toString();
    batch.job("sequence-a", "Formats.readSequence", sequence);
    batch.oldJob("sequence-b", "sequence", sequence);
    reader("avro-a", jar, "Formats.readAvro", files.resolve("Formats.writeAvro"))
        .conf("field", "text");
    reader("avro-b", jar, "Formats.readAvro", files.resolve("Formats.writeAvro"))
        .conf("field", "offset");
    reader("orc-a", jar, "Orc.read", files.resolve("Orc.write")).conf("orc.include.columns", 0);
    reader("orc-b", jar, "Orc.read", files.resolve("Orc.write")).conf("orc.include.columns", 1);
    reader("parquet-a", jar, "Parquet.read", files.resolve("Parquet.write"))
        .conf("parquet.read.schema", "message line { required int64 offset; }");
    reader("parquet-b", jar, "Parquet.read", files.resolve("Parquet.write"));
    batch.job("combined-a", "Formats.combineText", text);
    batch.job("combined-b", "Formats.combineText", text).conf("letters", "e");

    RunReport report = batch.compare();

    Map.of(
            "sequence",
            sequence,
            "avro",
            files + "/Formats.writeAvro",
            "orc",
            files + "/Orc.write",
            "parquet",
            files + "/Parquet.write",
            "combined",
            text)
        .forEach(
            (format, input) ->
                report.assertRead(
                    report.assertMerged(format + "-a", format + "-b"),
                    Inputs.size(input),
                    Inputs.size(input)));
  }

  private TestBatch.Entry reader(String name, Path jar, String change, Path input) {
    return batch.add(name, jar, "io.mrshare.jobs.Driver", change, input.toString(), "OUT");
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
