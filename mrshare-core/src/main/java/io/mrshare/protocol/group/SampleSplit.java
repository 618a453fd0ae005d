package io.mrshare.protocol.group;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import org.apache.hadoop.io.Writable;
import org.apache.hadoop.mapreduce.InputSplit;

/** The one split of a sample: a few of each member's splits, of which a little is read. */
public final class SampleSplit extends InputSplit implements Writable {
  private List<MergedSplit> probes = List.of();
  private long millisPerMember;

  /** For Hadoop's deserializer. */
  public SampleSplit() {}

  public SampleSplit(List<MergedSplit> probes, long millisPerMember) {
    this.probes = probes;
    this.millisPerMember = millisPerMember;
  }

  public List<MergedSplit> probes() {
    return probes;
  }

  /** How long each mapper is given records. */
  public long millisPerMember() {
    return millisPerMember;
  }

  @Override
  public long getLength() {
    return 0;
  }

  @Override
  public String[] getLocations() {
    return new String[0];
  }

  @Override
  public void write(DataOutput out) throws IOException {
    out.writeLong(millisPerMember);
    Wire.writeList(out, probes, (target, probe) -> probe.write(target));
  }

  @Override
  public void readFields(DataInput in) throws IOException {
    millisPerMember = in.readLong();
    probes = Wire.readList(in, MergedSplit::read);
  }
}
