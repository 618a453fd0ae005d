package io.mrshare.task.reuse;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.hadoop.SpillFile;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.CRC32C;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRConfig;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeptOutputTest {
  /**
   * Two partitions under the tags 0 and 1. The first has the key "a" with three times the value 7.
   */
  private static final String RECORDS = "0303" + "000161" + "030107" + "ff" + "ff";

  private static final String HEADER =
      "{\"entry\":\"recipe/split\",\"counters\":\"\",\"status\":\"done\",\"pairs\":3,\"cpuNanos\":4,\"waitNanos\":5}";

  private final JobConf conf = new JobConf();
  @TempDir private java.nio.file.Path folder;

  @Test
  void versionOneIsRestoredUnderOtherTagsAndAnyDamageIsSeen() throws Exception {
    byte[] records = HexFormat.of().parseHex(RECORDS);
    ByteBuffer entry =
        ByteBuffer.allocate(HEADER.length() + records.length + 8)
            .putInt(HEADER.length())
            .put(HEADER.getBytes(UTF_8))
            .put(records);
    CRC32C crc = new CRC32C();
    crc.update(entry.array(), 0, entry.position());
    byte[] whole = entry.putInt((int) crc.getValue()).array();

    assertThat(restore(whole, "split")).isEqualTo("0403" + "8fc80161" + "030107");
    assertThatThrownBy(() -> restore(whole, "moved")).hasMessage("it was written as recipe/split");
    for (int at = 0; at < whole.length; at += 7) {
      byte[] flipped = whole.clone();
      flipped[at] ^= 1;
      for (byte[] damaged : List.of(flipped, Arrays.copyOf(whole, at))) {
        assertThatThrownBy(() -> restore(damaged, "split")).isInstanceOf(IOException.class);
      }
    }
  }

  @Test
  void outputThatIsCheaperToComputeIsNotKept() {
    assertThat(KeptOutput.isWorthKeeping(100_000_000, 500_000_000)).isFalse();
    assertThat(KeptOutput.isWorthKeeping(1_000_000, 500_000_000)).isTrue();
  }

  private String restore(byte[] bytes, String name) throws Exception {
    conf.set(MRConfig.LOCAL_DIR, folder.toString());
    Path entry =
        new Path(
            Files.write(Files.createDirectories(folder.resolve("recipe")).resolve(name), bytes)
                .toUri());
    SpillFile file = MapOutputFiles.scratch(conf).newScratch();
    assertThat(KeptOutput.restore(FileSystem.getLocal(conf).getRaw(), entry, file, 200, 2))
        .isEqualTo(new KeptOutput.Header("recipe/split", "", "done", 3, 4, 5));
    ByteArrayOutputStream segment = new ByteArrayOutputStream();
    file.copySegment(0, segment);
    return HexFormat.of().formatHex(segment.toByteArray());
  }
}
