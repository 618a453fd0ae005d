package io.mrshare.settings;

import java.io.IOException;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** Whether a job's map output is kept, and where. */
public final class ReuseSettings {
  static final Declarations OWN = new Declarations();

  public static final Setting<Boolean> ENABLED = OWN.flag("reuse");
  private static final Setting<String> FOLDER =
      OWN.declare("reuse.dir", "a folder", Declarations::path);
  private static final Setting<Long> BYTES =
      OWN.declare("reuse.bytes", "a size such as 500m or 10g", text -> Declarations.size(text, 0));

  private ReuseSettings() {}

  public static boolean enabled(Configuration job) {
    return ENABLED.find(job).orElse(false);
  }

  /** Without a scheme it is on the job's default file system. */
  public static Path folder(Configuration job, boolean embedded) throws IOException {
    Optional<String> given = FOLDER.find(job);
    Path folder =
        given.isPresent()
            ? new Path(given.get())
            : new Path(Settings.sharedHome(job, embedded), "reuse");
    FileSystem fs = folder.getFileSystem(job);
    return fs.makeQualified(folder);
  }

  public static long maxBytes(Configuration job) {
    return BYTES.find(job).orElse(10L << 30);
  }
}
