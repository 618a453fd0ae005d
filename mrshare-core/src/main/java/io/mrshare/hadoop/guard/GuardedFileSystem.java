package io.mrshare.hadoop.guard;

import static java.util.Objects.requireNonNull;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.BlockLocation;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.util.Progressable;
import org.jspecify.annotations.Nullable;

/**
 * A file system on which nothing that exists can be changed. Deleting it only hides it, since
 * drivers often clear their output folder before they submit. New files are real, and listed for
 * {@link Guard#undo}.
 *
 * <p>It is no {@code FilterFileSystem}, so an operation that is not written out here fails.
 */
public final class GuardedFileSystem extends FileSystem {
  private static final Set<Path> CREATED = ConcurrentHashMap.newKeySet();
  private static final Set<Path> HIDDEN = ConcurrentHashMap.newKeySet();

  private @Nullable FileSystem real;

  /** For Hadoop, which then names the file system. */
  public GuardedFileSystem() {}

  GuardedFileSystem(FileSystem real) {
    this.real = real;
  }

  @Override
  public void initialize(URI uri, Configuration conf) throws IOException {
    Configuration unguarded = new Configuration(conf);
    Guard.lift(unguarded);
    if (real == null) {
      real = FileSystem.newInstance(uri, unguarded);
    } else {
      real.initialize(uri, unguarded);
    }
    super.initialize(uri, conf);
    setConf(conf);
  }

  @Override
  public FSDataOutputStream create(
      Path path,
      FsPermission permission,
      boolean overwrite,
      int bufferSize,
      short replication,
      long blockSize,
      Progressable progress)
      throws IOException {
    claim(path);
    return real().create(path, permission, overwrite, bufferSize, replication, blockSize, progress);
  }

  @Override
  public FSDataOutputStream append(Path path, int bufferSize, Progressable progress)
      throws IOException {
    claim(path);
    return real().append(path, bufferSize, progress);
  }

  @Override
  public boolean mkdirs(Path path, FsPermission permission) throws IOException {
    if (isHidden(path)) {
      throw refusal(path);
    }
    return claimIfNew(path)
        ? real().mkdirs(path, permission)
        : real().getFileStatus(path).isDirectory();
  }

  @Override
  public boolean rename(Path from, Path to) throws IOException {
    Path target = exists(to) && getFileStatus(to).isDirectory() ? new Path(to, from.getName()) : to;
    if (!isOwn(from)) {
      throw refusal(from);
    }
    claim(target);
    String old = makeQualified(from) + "/";
    for (Path inside : CREATED.stream().filter(path -> path.toString().startsWith(old)).toList()) {
      claim(makeQualified(target).suffix("/" + inside.toString().substring(old.length())));
    }
    return real().rename(from, to);
  }

  @Override
  public boolean delete(Path path, boolean recursive) throws IOException {
    return isOwn(path)
        ? real().delete(path, recursive)
        : exists(path) && HIDDEN.add(makeQualified(path));
  }

  @Override
  public void setPermission(Path path, FsPermission permission) throws IOException {
    if (isOwn(path)) {
      real().setPermission(path, permission);
    }
  }

  @Override
  public FSDataInputStream open(Path path, int bufferSize) throws IOException {
    return real().open(visible(path), bufferSize);
  }

  @Override
  public FileStatus getFileStatus(Path path) throws IOException {
    return real().getFileStatus(visible(path));
  }

  @Override
  public FileStatus[] listStatus(Path path) throws IOException {
    return real().listStatus(visible(path), entry -> !isHidden(entry));
  }

  @Override
  public BlockLocation[] getFileBlockLocations(FileStatus file, long start, long length)
      throws IOException {
    return real().getFileBlockLocations(file, start, length);
  }

  @Override
  public long getDefaultBlockSize(Path path) {
    return real().getDefaultBlockSize(path);
  }

  @Override
  public short getDefaultReplication(Path path) {
    return real().getDefaultReplication(path);
  }

  @Override
  public String getScheme() {
    return getUri().getScheme();
  }

  @Override
  public URI getUri() {
    return real().getUri();
  }

  @Override
  public Path makeQualified(Path path) {
    return real().makeQualified(path);
  }

  @Override
  protected void checkPath(Path path) {
    real().makeQualified(path);
  }

  @Override
  public Path getHomeDirectory() {
    return real().getHomeDirectory();
  }

  @Override
  public Path getWorkingDirectory() {
    return real().getWorkingDirectory();
  }

  @Override
  public void setWorkingDirectory(Path path) {
    real().setWorkingDirectory(path);
  }

  private FileSystem real() {
    return requireNonNull(real);
  }

  private boolean isOwn(Path path) {
    return CREATED.contains(makeQualified(path));
  }

  private boolean isHidden(Path path) {
    return Stream.iterate(makeQualified(path), Objects::nonNull, Path::getParent)
        .anyMatch(HIDDEN::contains);
  }

  private Path visible(Path path) throws FileNotFoundException {
    if (isHidden(path)) {
      throw new FileNotFoundException("File " + path + " does not exist");
    }
    return path;
  }

  /** Refuses a path that is there, unless this driver made it. */
  private void claim(Path path) throws IOException {
    if (!isOwn(path) && (isHidden(path) || !claimIfNew(path))) {
      throw refusal(path);
    }
  }

  /**
   * Lists a path and its missing parents before they are made. Each is looked at once: other
   * drivers make folders too.
   */
  private boolean claimIfNew(Path path) throws IOException {
    Path qualified = makeQualified(path);
    if (qualified.isRoot() || real().exists(path)) {
      return false;
    }
    claimIfNew(qualified.getParent());
    Files.writeString(
        Paths.get(System.getProperty(Guard.JOURNAL)),
        qualified.toUri().toASCIIString() + "\n",
        StandardOpenOption.CREATE,
        StandardOpenOption.APPEND);
    CREATED.add(qualified);
    return true;
  }

  private static IOException refusal(Path path) {
    return new IOException("mrshare explain does not let a driver change " + path);
  }
}
