package io.mrshare.protocol.ranges;

import io.mrshare.protocol.group.GroupSpec;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;

/** The folder of one attempt, inside its group's: a reduce's spooled input, and staged output. */
public final class RangeFiles {
  private static final int BUFFER = 64 << 10;

  private final FileSystem fs;
  private final Path folder;
  private volatile boolean made;

  public RangeFiles(GroupSpec group, String attempt, Configuration conf) throws IOException {
    folder = new Path(group.ledger(), "ranges-" + attempt);
    FileSystem home = folder.getFileSystem(conf);
    fs = home instanceof LocalFileSystem local ? local.getRaw() : home;
  }

  /** By the owner, before it gives anything away. */
  public synchronized void makeFolder() throws IOException {
    if (!made) {
      // A task that outlives its group must not bring the group's folder back.
      fs.getFileStatus(folder.getParent());
      fs.mkdirs(folder);
      fs.deleteOnExit(folder);
      made = true;
    }
  }

  /** By the owner. A helper that is still at work can write nothing more. */
  public synchronized void deleteFolder() throws IOException {
    if (made) {
      fs.delete(folder, true);
      fs.cancelDeleteOnExit(folder);
    }
  }

  public DataOutputStream createSpool(int tracker) throws IOException {
    return create("input-" + tracker);
  }

  /** Returns the file from so many bytes on. */
  public DataInputStream openSpool(int tracker, long offset) throws IOException {
    return open("input-" + tracker, offset);
  }

  public long spoolLength(int tracker) throws IOException {
    return fs.getFileStatus(new Path(folder, "input-" + tracker)).getLen();
  }

  public DataOutputStream createOutput(int tracker, int claim) throws IOException {
    return create("output-" + tracker + "-" + claim);
  }

  public DataInputStream openOutput(int tracker, int claim) throws IOException {
    return open("output-" + tracker + "-" + claim, 0);
  }

  private DataOutputStream create(String name) throws IOException {
    if (!fs.exists(folder)) {
      throw new FileNotFoundException("the attempt has ended: " + folder);
    }
    return new DataOutputStream(
        new BufferedOutputStream(fs.createFile(new Path(folder, name)).build(), BUFFER));
  }

  private DataInputStream open(String name, long offset) throws IOException {
    FSDataInputStream in = fs.open(new Path(folder, name));
    try {
      in.seek(offset);
    } catch (IOException e) {
      in.close();
      throw e;
    }
    return new DataInputStream(new BufferedInputStream(in, BUFFER));
  }
}
