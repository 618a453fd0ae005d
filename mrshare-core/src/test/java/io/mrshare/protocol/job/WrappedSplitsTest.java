package io.mrshare.protocol.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.coordinator.Submissions;
import io.mrshare.coordinator.eligibility.Compatibility;
import io.mrshare.hadoop.JobFiles;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.DataOutputBuffer;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.Writable;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.lib.input.CombineFileSplit;
import org.apache.hadoop.mapreduce.lib.input.FileSplit;
import org.apache.hadoop.mapreduce.lib.input.SequenceFileInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;
import org.junit.jupiter.api.Test;

class WrappedSplitsTest {
  private static final CombineFileSplit COMBINED =
      new CombineFileSplit(
          new Path[] {new Path("/in/é"), new Path("/other/b")},
          new long[] {0, 7},
          new long[] {10, 20},
          new String[0]);

  @Test
  void aCombinedSplitHasItsPieces() throws IOException {
    assertThat(WrappedSplits.piecesOf(stored(COMBINED, 30), Optional.empty()))
        .containsExactly(
            new Split.FileRange("/in/é", 0, 10), new Split.FileRange("/other/b", 7, 20));
  }

  @Test
  void bytesInAnotherFormGiveNoPieces() throws IOException {
    byte[] bytes = stored(COMBINED, 30).bytes;
    assertThat(WrappedSplits.piecesOf(stored(COMBINED, 31), Optional.empty())).isEmpty();
    Random random = new Random(1);
    for (int length = 0; length < bytes.length + 20; length++) {
      byte[] changed = Arrays.copyOf(bytes, length);
      for (int at = random.nextInt(bytes.length); at < length; at += 5) {
        changed[at] = (byte) random.nextInt();
      }
      if (length != bytes.length) {
        assertThat(
                WrappedSplits.piecesOf(
                    new JobFiles.StoredSplit(changed, 30, List.of()), Optional.empty()))
            .isEmpty();
      }
    }
  }

  @Test
  void splitsWithARangeInCommonAreOneTask() throws IOException {
    List<List<String>> names =
        Scans.names(
            List.of(
                job(stored(COMBINED, 30), "/out/a"),
                job(stored(new FileSplit(new Path("/other/b"), 7, 20, null), 20), "/out/b"),
                job(stored(new FileSplit(new Path("/other/b"), 27, 20, null), 20), "/out/c")));

    assertThat(names.get(1)).isEqualTo(names.get(0)).isNotEqualTo(names.get(2));
  }

  @Test
  void aSplitFollowsALongerOneThatCoversHalfOfIt() throws IOException {
    List<Submission> jobs = new ArrayList<>();
    for (long[] range : new long[][] {{0, 40}, {0, 100}, {80, 40}, {81, 40}}) {
      jobs.add(
          job(stored(new FileSplit(new Path("/in"), range[0], range[1], null), range[1]), "/out"));
    }

    List<Scans.Place> places = Scans.places(jobs).stream().map(own -> own.get(0)).toList();

    assertThat(places).extracting(Scans.Place::pass).doesNotHaveDuplicates();
    assertThat(places)
        .extracting(Scans.Place::task)
        .containsExactly(
            places.get(1).pass(), places.get(1).pass(), places.get(1).pass(), places.get(3).pass());
  }

  @Test
  void aJobReadsWhatItsSplitsCover() throws IOException {
    Submission reader = job(stored(COMBINED, 30), "/out");
    Submission writer = job(stored(new FileSplit(new Path("/in/é"), 0, 10, null), 10), "/other");

    assertThat(new Compatibility(reader).conflict(new Compatibility(writer)))
        .contains(
            "one reads /other, where the other writes, and they could merge with separate folders");
  }

  private static Submission job(JobFiles.StoredSplit stored, String output) throws IOException {
    JobConf conf = new JobConf(false);
    conf.setUseNewMapper(true);
    conf.set(MRJobConfig.INPUT_FORMAT_CLASS_ATTR, SequenceFileInputFormat.class.getName());
    conf.set(FileOutputFormat.OUTDIR, output);
    return Submissions.of(1, conf, Split.of(List.of(stored), conf, Optional.empty()).get(0));
  }

  private static JobFiles.StoredSplit stored(Writable split, long length) throws IOException {
    DataOutputBuffer out = new DataOutputBuffer();
    Text.writeString(out, split.getClass().getName());
    split.write(out);
    return new JobFiles.StoredSplit(
        Arrays.copyOf(out.getData(), out.getLength()), length, List.of());
  }
}
