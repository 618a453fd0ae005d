package io.mrshare.task.scan;

import static java.util.Objects.requireNonNull;

import io.mrshare.hadoop.Retries;
import java.io.Closeable;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IOUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The pages of the files that one map task reads. A page that has left the cache is read again, so
 * sharing can cost time but never change a result.
 */
public final class PageCache implements Closeable {
  static final int PAGE = 8 << 10;
  private static final Logger LOG = LoggerFactory.getLogger(PageCache.class);
  private static final int PAGES_IN_MEMORY = 4096;

  private final Map<Path, OpenFile> files = new HashMap<>();
  private final Map<PageId, byte[]> pages = new LinkedHashMap<>();
  private final Map<PageId, Long> offsetsOnDisk = new HashMap<>();
  private final AtomicLong bytesRead = new AtomicLong();
  private boolean spills;
  private @Nullable RandomAccessFile disk;

  private record PageId(OpenFile file, long number) {}

  /** If it {@code spills}, the pages that leave memory go to a temporary file. */
  public PageCache(boolean spills) {
    this.spills = spills;
  }

  /** From the file systems. */
  long bytesRead() {
    return bytesRead.get();
  }

  @Override
  public synchronized void close() {
    spills = false;
    pages.clear();
    offsetsOnDisk.clear();
    IOUtils.closeStream(disk);
    files.values().forEach(OpenFile::closeStream);
  }

  synchronized OpenFile open(FileSystem fs, Path path) throws IOException {
    OpenFile file = files.get(path);
    if (file == null) {
      FileStatus status = fs.getFileStatus(path);
      if (status.isDirectory()) {
        throw new FileNotFoundException(path + " is a directory");
      }
      file = new OpenFile(path, status.getLen());
      files.put(path, file);
    }
    file.readers++;
    return file;
  }

  /** A combined split has thousands of files, so none is kept open without a reader. */
  synchronized void release(OpenFile file) {
    if (--file.readers == 0) {
      file.closeStream();
    }
  }

  synchronized byte[] page(FileSystem fs, OpenFile file, long number) throws IOException {
    PageId id = new PageId(file, number);
    byte[] known = pages.get(id);
    if (known != null) {
      return known;
    }
    byte[] page = new byte[(int) Math.min(PAGE, file.length - number * PAGE)];
    Long offset = offsetsOnDisk.get(id);
    if (offset == null) {
      Retries.run(() -> file.read(fs, number * PAGE, page));
      bytesRead.addAndGet(page.length);
    } else {
      requireNonNull(disk).seek(offset);
      disk.readFully(page);
    }
    pages.put(id, page);
    if (pages.size() > PAGES_IN_MEMORY) {
      PageId oldest = pages.keySet().iterator().next();
      spill(oldest, requireNonNull(pages.remove(oldest)));
    }
    return page;
  }

  private void spill(PageId id, byte[] page) {
    if (!spills || offsetsOnDisk.containsKey(id)) {
      return;
    }
    try {
      if (disk == null) {
        File file = Files.createTempFile("pages", "").toFile();
        disk = new RandomAccessFile(file, "rw");
        Files.delete(file.toPath());
      }
      long offset = (long) offsetsOnDisk.size() * PAGE;
      disk.seek(offset);
      disk.write(page);
      offsetsOnDisk.put(id, offset);
    } catch (IOException e) {
      LOG.warn("Cannot keep input on the local disk, so it will be read again: {}", e.toString());
      spills = false;
    }
  }

  /** A file, and the one stream through which its pages are read. */
  static final class OpenFile {
    final Path path;
    final long length;
    private int readers;
    private @Nullable FSDataInputStream stream;

    private OpenFile(Path path, long length) {
      this.path = path;
      this.length = length;
    }

    /** {@code fs} is that of the member which needs the page. Another may have closed its own. */
    private byte[] read(FileSystem fs, long position, byte[] page) throws IOException {
      try {
        if (stream == null) {
          stream = fs.open(path);
        }
        if (stream.getPos() != position) {
          stream.seek(position);
        }
        stream.readFully(page);
        return page;
      } catch (IOException e) {
        closeStream();
        throw e;
      }
    }

    private void closeStream() {
      IOUtils.closeStream(stream);
      stream = null;
    }
  }
}
