package io.mrshare.protocol.workers;

import io.mrshare.protocol.group.Wire;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.security.Credentials;

/**
 * All that a worker needs of a group, so that it reads no staging folder.
 *
 * @param title what its log is called
 * @param spec its {@link io.mrshare.protocol.group.GroupSpec}
 * @param splits each as the name of its class, and then its fields
 * @param driversDirectory embedded, the folder whose files its tasks see; otherwise empty text
 */
public record GroupWork(
    String title,
    JobID id,
    Map<String, String> settings,
    Credentials credentials,
    BytesWritable spec,
    List<BytesWritable> splits,
    List<Link> links,
    String driversDirectory) {
  /** How the name of a jar's link begins. The rest is a digest of its content. */
  public static final String JAR_LINK = ".mrshare-";

  /** The setting that tells a group's committer of {@link #driversDirectory}. */
  public static final String DRIVERS_DIRECTORY = "mrshare.driver.directory";

  /** An entry of the group's cache, and its name in the working directory. */
  public record Link(String name, Path source, boolean archive) {}

  void write(DataOutput out) throws IOException {
    Wire.writeText(out, title);
    Wire.writeText(out, id.toString());
    Wire.writeMap(out, settings);
    credentials.write(out);
    Wire.writeBytes(out, spec);
    Wire.writeList(out, splits, Wire::writeBytes);
    Wire.writeList(
        out,
        links,
        (target, link) -> {
          Wire.writeText(target, link.name);
          Wire.writeText(target, link.source.toUri().toString());
          target.writeBoolean(link.archive);
        });
    Wire.writeText(out, driversDirectory);
  }

  static GroupWork read(DataInput in) throws IOException {
    return new GroupWork(
        Wire.readText(in),
        JobID.forName(Wire.readText(in)),
        Wire.readMap(in),
        readCredentials(in),
        Wire.readBytes(in),
        Wire.readList(in, Wire::readBytes),
        Wire.readList(
            in,
            source ->
                new Link(
                    Wire.readText(source),
                    new Path(URI.create(Wire.readText(source))),
                    source.readBoolean())),
        Wire.readText(in));
  }

  private static Credentials readCredentials(DataInput in) throws IOException {
    Credentials credentials = new Credentials();
    credentials.readFields(in);
    return credentials;
  }
}
