package io.mrshare.protocol.embedded;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.List;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.security.Credentials;

/**
 * What the JVM of an embedded job is told, in a folder that it shares with the coordinator.
 *
 * @param folder the job's staging folder
 */
public record LocalLaunch(
    JobID id, Path folder, List<String> jars, List<String> libraries, Credentials credentials) {
  /** The file that holds this. */
  public static final String FILE = "launch";

  /** The file in which the JVM keeps its {@link LocalStatus}. */
  public static final String STATUS = "status";

  public static LocalLaunch of(byte[] bytes) throws IOException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
    LocalLaunch launch =
        new LocalLaunch(
            JobID.forName(WritableUtils.readString(in)),
            new Path(WritableUtils.readString(in)),
            List.of(WritableUtils.readStringArray(in)),
            List.of(WritableUtils.readStringArray(in)),
            new Credentials());
    launch.credentials.readFields(in);
    return launch;
  }

  public byte[] toBytes() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    WritableUtils.writeString(out, id.toString());
    WritableUtils.writeString(out, folder.toString());
    WritableUtils.writeStringArray(out, jars.toArray(String[]::new));
    WritableUtils.writeStringArray(out, libraries.toArray(String[]::new));
    credentials.write(out);
    return bytes.toByteArray();
  }
}
