package io.mrshare.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.SequenceFile;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.compress.BZip2Codec;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.hadoop.io.compress.DefaultCodec;
import org.apache.hadoop.io.compress.GzipCodec;
import org.apache.hadoop.io.compress.SnappyCodec;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.util.ReflectionUtils;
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

    batch
        .job("other-splits", "Maps.identity", input.toString())
        .conf(FileInputFormat.SPLIT_MAXSIZE, 70_001);

    RunReport report = batch.compare();

    report.assertMerged(batch.names());
    assertThat(Outputs.counters(report.stderr("lines")).get(0))
        .containsEntry("Map-Reduce Framework: Map input records", 86_001L);
    assertThat(Outputs.files(batch.merged.resolve("out/tasks")).keySet())
        .filteredOn(name -> name.startsWith("part-"))
        .hasSizeGreaterThan(5);
  }

  @Test
  void sequenceFilesOfEveryKindAreDecompressedOnce() throws Exception {
    Path input = Files.createDirectory(folder.resolve("sequences"));
    Configuration conf = new Configuration();
    conf.setInt("io.seqfile.compress.blocksize", 5000);
    for (Class<? extends CompressionCodec> codec :
        List.of(DefaultCodec.class, GzipCodec.class, BZip2Codec.class, SnappyCodec.class)) {
      for (SequenceFile.CompressionType type :
          List.of(SequenceFile.CompressionType.RECORD, SequenceFile.CompressionType.BLOCK)) {
        try (SequenceFile.Writer out =
            SequenceFile.createWriter(
                conf,
                SequenceFile.Writer.file(
                    OnCluster.hdfs(input.resolve(codec.getSimpleName() + type).toString())),
                SequenceFile.Writer.keyClass(LongWritable.class),
                SequenceFile.Writer.valueClass(Text.class),
                SequenceFile.Writer.compression(type, ReflectionUtils.newInstance(codec, conf)))) {
          for (String line : Inputs.text(4, 400).lines().toList()) {
            out.append(new LongWritable(line.length()), new Text(line));
          }
        }
      }
    }
    batch
        .job("all", "Formats.readSequence", input.toString())
        .conf(FileInputFormat.SPLIT_MAXSIZE, 9000);
    batch
        .job("some", "Formats.readSequence", input.toString())
        .conf(FileInputFormat.SPLIT_MAXSIZE, 9000)
        .conf("letters", "e");

    JsonNode sharing = batch.compare().assertMerged(batch.names()).get("sharing");

    assertThat(sharing)
        .filteredOn(set -> set.get("kind").asText().equals("decompression"))
        .singleElement()
        .satisfies(
            set ->
                assertThat(set.get("alone").asDouble() / set.get("together").asDouble())
                    .isGreaterThan(TestBatch.FORCED ? 1 : 1.9));
  }
}
