package io.mrshare.protocol.job;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.JobSubmissionFiles;
import org.apache.hadoop.security.UserGroupInformation;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A user's jars on the cluster's file system, each uploaded once and known by its digest. The store
 * lies beside the user's staging area and is as private. A jar that nobody has asked for in a month
 * is deleted.
 */
public final class JarStore {
  private static final Logger LOG = LoggerFactory.getLogger(JarStore.class);
  private static final String FOLDER = ".mrshare-jars-1";
  private static final Duration KEPT = Duration.ofDays(30);
  private static final Duration USE_RECORDED_EVERY = Duration.ofDays(1);

  private final FileSystem fs;
  private final Path store;

  public JarStore(Path stagingArea, Configuration conf) throws IOException {
    fs = stagingArea.getFileSystem(conf);
    store = fs.makeQualified(new Path(stagingArea.getParent(), FOLDER));
  }

  /** The digest of a jar that is in a store. */
  public static Optional<String> digestOf(Path jar) {
    return Optional.of(jar)
        .filter(path -> path.depth() > 2 && path.getParent().getParent().getName().equals(FOLDER))
        .map(path -> path.getParent().getName());
  }

  /** The stored copy of a local jar, or nothing where the store cannot be used. */
  public Optional<Path> add(java.nio.file.Path jar) {
    try (InputStream content = Files.newInputStream(jar)) {
      Path entry = new Path(store, Digests.of(content));
      Path stored = new Path(entry, "job.jar");
      checkPrivate();
      if (!fs.exists(stored)) {
        upload(jar, stored);
        deleteUnused();
      } else if (isOlder(fs.getFileStatus(entry), USE_RECORDED_EVERY)) {
        // The folder's time, because YARN refuses a file whose own has changed.
        fs.setTimes(entry, System.currentTimeMillis(), -1);
      }
      return Optional.of(stored);
    } catch (IOException e) {
      LOG.info("{} is not kept in {}: {}", jar, store, e.toString());
      return Optional.empty();
    }
  }

  /** The stored copy, or else a new one in {@code fallback}. */
  public Path add(java.nio.file.Path jar, Path fallback) throws IOException {
    Optional<Path> stored = add(jar);
    if (stored.isPresent()) {
      return stored.get();
    }
    Path copy = new Path(fallback, UUID.randomUUID() + ".jar");
    fs.copyFromLocalFile(new Path(jar.toUri()), copy);
    return copy;
  }

  /** Whoever else could write here could have their code run as this user. */
  private void checkPrivate() throws IOException {
    fs.mkdirs(store, JobSubmissionFiles.JOB_DIR_PERMISSION);
    FileStatus status = fs.getFileStatus(store);
    if (!status.getOwner().equals(UserGroupInformation.getCurrentUser().getShortUserName())
        || !status.getPermission().equals(JobSubmissionFiles.JOB_DIR_PERMISSION)) {
      throw new IOException("the folder is not private to its user");
    }
  }

  /** Of drivers that upload at once the first wins, since HDFS's rename never replaces. */
  private void upload(java.nio.file.Path jar, Path stored) throws IOException {
    Path draft = new Path(stored.getParent(), UUID.randomUUID().toString());
    fs.copyFromLocalFile(new Path(jar.toUri()), draft);
    if (fs.exists(stored) || !fs.rename(draft, stored)) {
      fs.delete(draft, false);
      fs.getFileStatus(stored);
    }
  }

  private void deleteUnused() throws IOException {
    for (FileStatus entry : fs.listStatus(store)) {
      if (isOlder(entry, KEPT)) {
        fs.delete(entry.getPath(), true);
      }
    }
  }

  private static boolean isOlder(FileStatus entry, Duration age) {
    return System.currentTimeMillis() - entry.getModificationTime() > age.toMillis();
  }
}
