package io.mrshare.coordinator.reuse;

import io.mrshare.process.Folders;
import io.mrshare.protocol.group.ReuseDrafts;
import io.mrshare.settings.ReuseSettings;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * The kept map output: in {@code v1}, a folder for each recipe, and there a file for each split,
 * named by the split and its file's content. An entry appears by a rename and is never changed, so
 * runs need no lock, and losing one costs only time.
 */
record ReuseStore(Path root, long maxBytes, Configuration conf) {
  private static final Duration ABANDONED = Duration.ofDays(1);

  /** Whoever could write here would decide what jobs compute. */
  static ReuseStore open(Configuration job, boolean embedded) throws IOException {
    Path root = new Path(ReuseSettings.folder(job, embedded), "v1");
    if (!embedded && Folders.isLocal(root)) {
      throw new IOException(
          "mrshare.reuse.dir is a local folder, which the cluster's nodes do not share");
    }
    Folders.createPrivate(root, job);
    return new ReuseStore(root, ReuseSettings.maxBytes(job), job);
  }

  FileSystem fs() throws IOException {
    return Folders.withoutChecksums(root, conf);
  }

  /** Those of one recipe, without drafts. */
  List<Path> entries(Path folder) throws IOException {
    return list(folder).stream()
        .map(FileStatus::getPath)
        .filter(path -> !ReuseDrafts.isDraft(path))
        .toList();
  }

  private List<FileStatus> list(Path folder) throws IOException {
    try {
      return List.of(fs().listStatus(folder));
    } catch (FileNotFoundException e) {
      return List.of();
    }
  }

  /** Returns whether the entry is still there. Its time says when it was last used. */
  boolean touch(Path entry) {
    try {
      fs().setTimes(entry, System.currentTimeMillis(), -1);
      return true;
    } catch (IOException gone) {
      return false;
    }
  }

  /** Removes abandoned drafts, and the entries that have been unused longest until the rest fit. */
  void trim() throws IOException {
    List<FileStatus> files = new ArrayList<>();
    long abandoned = System.currentTimeMillis() - ABANDONED.toMillis();
    for (FileStatus folder : list(root)) {
      List<FileStatus> own = list(folder.getPath());
      if (own.isEmpty() && folder.getModificationTime() < abandoned) {
        fs().delete(folder.getPath(), true);
      }
      files.addAll(own);
    }
    files.sort(Comparator.comparingLong(FileStatus::getModificationTime).reversed());
    long bytes = 0;
    for (FileStatus file : files) {
      boolean draft = ReuseDrafts.isDraft(file.getPath());
      bytes += draft ? 0 : file.getLen();
      if (draft ? file.getModificationTime() < abandoned : bytes > maxBytes) {
        fs().delete(file.getPath(), false);
      }
    }
  }
}
