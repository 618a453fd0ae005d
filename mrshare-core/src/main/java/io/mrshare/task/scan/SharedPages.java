package io.mrshare.task.scan;

import io.mrshare.hadoop.Retries;
import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * Shares a split of any format. Each member runs its own record reader, with its own classes,
 * schema and projection, and the files that those readers open are served from one cache of pages.
 * A page that has left the cache is read again, so sharing can cost time but never change a result.
 */
public final class SharedPages implements Scan {
  private static final int PAGE = 8 << 10;
  private static final int PAGES_PER_STEP = 128;
  private static final int CACHED_PAGES = 4096;

  private final long expectedBytes;
  private final Map<Path, OpenFile> files = new HashMap<>();
  private final Map<PageId, byte[]> pages = new LinkedHashMap<>();
  private final AtomicLong bytesRead = new AtomicLong();

  public SharedPages(long expectedBytes) {
    this.expectedBytes = expectedBytes;
  }

  public View view(ScanThrottle.Seat seat) {
    return new View(seat);
  }

  @Override
  public long bytesRead() {
    return bytesRead.get();
  }

  @Override
  public float progress() {
    return Math.min(1, (float) bytesRead() / Math.max(1, expectedBytes));
  }

  @Override
  public synchronized void close() {
    pages.clear();
    for (OpenFile file : files.values()) {
      file.closeStream();
    }
  }

  private synchronized OpenFile open(FileSystem fs, Path path) throws IOException {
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
  private synchronized void release(OpenFile file) {
    if (--file.readers == 0) {
      file.closeStream();
    }
  }

  private synchronized byte[] page(FileSystem fs, OpenFile file, long number) throws IOException {
    PageId id = new PageId(file, number);
    byte[] page = pages.get(id);
    if (page == null) {
      page = Retries.run(() -> file.read(fs, number * PAGE));
      bytesRead.addAndGet(page.length);
      pages.put(id, page);
      if (pages.size() > CACHED_PAGES) {
        pages.remove(pages.keySet().iterator().next());
      }
    }
    return page;
  }

  private record PageId(OpenFile file, long number) {}

  private static final class OpenFile {
    final Path path;
    final long length;
    int readers;
    @Nullable FSDataInputStream stream;

    OpenFile(Path path, long length) {
      this.path = path;
      this.length = length;
    }

    /** {@code fs} is that of the member which needs the page. Another may have closed its own. */
    byte[] read(FileSystem fs, long position) throws IOException {
      byte[] page = new byte[(int) Math.min(PAGE, length - position)];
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

    void closeStream() {
      IOUtils.closeStream(stream);
      stream = null;
    }
  }

  /** One member's access to the pages. */
  public final class View {
    private final ScanThrottle.Seat seat;
    private final AtomicLong pagesSeen = new AtomicLong();
    private final AtomicLong bytesSeen = new AtomicLong();

    private View(ScanThrottle.Seat seat) {
      this.seat = seat;
    }

    /** The bytes that the member's reader asked for. */
    public long bytesSeen() {
      return bytesSeen.get();
    }

    /** The part of the split that it has asked for so far. */
    public double progress() {
      return Math.min(1, (double) pagesSeen.get() * PAGE / Math.max(1, expectedBytes));
    }

    FSDataInputStream open(FileSystem fs, Path path) throws IOException {
      return new FSDataInputStream(
          new PageStream(this, fs, SharedPages.this.open(fs, fs.makeQualified(path))));
    }

    private byte[] fetch(FileSystem fs, OpenFile file, long number) throws IOException {
      long seen = pagesSeen.incrementAndGet();
      return seen % PAGES_PER_STEP == 0
          ? seat.advance(seen / PAGES_PER_STEP, () -> page(fs, file, number))
          : page(fs, file, number);
    }
  }

  private final class PageStream extends FSInputStream {
    private final View view;
    private final FileSystem fs;
    private final OpenFile file;
    private long position;
    private long pageNumber = -1;
    private byte[] page = new byte[0];
    private long uncounted;
    private boolean closed;

    PageStream(View view, FileSystem fs, OpenFile file) {
      this.fs = fs;
      this.view = view;
      this.file = file;
    }

    @Override
    public int read() throws IOException {
      if (!load()) {
        return -1;
      }
      uncounted++;
      return page[(int) (position++ % PAGE)] & 0xFF;
    }

    @Override
    public int read(byte[] target, int start, int length) throws IOException {
      // Some readers rely on a full read, which a local file always gives.
      int done = 0;
      while (done < length && load()) {
        int inPage = (int) (position % PAGE);
        int count = Math.min(length - done, page.length - inPage);
        System.arraycopy(page, inPage, target, start + done, count);
        position += count;
        done += count;
      }
      uncounted += done;
      return done == 0 && length > 0 ? -1 : done;
    }

    @Override
    public void seek(long to) throws IOException {
      if (to < 0 || to > file.length) {
        throw new EOFException("cannot seek to " + to + " in " + file.path);
      }
      position = to;
    }

    @Override
    public long skip(long count) {
      long skipped = Math.max(0, Math.min(count, file.length - position));
      position += skipped;
      return skipped;
    }

    @Override
    public long getPos() {
      return position;
    }

    @Override
    public int available() {
      return (int) Math.min(Integer.MAX_VALUE, file.length - position);
    }

    @Override
    public boolean seekToNewSource(long target) {
      return false;
    }

    @Override
    public void close() {
      if (!closed) {
        closed = true;
        view.bytesSeen.addAndGet(uncounted);
        release(file);
      }
    }

    private boolean load() throws IOException {
      if (position >= file.length) {
        return false;
      }
      if (position / PAGE != pageNumber) {
        page = view.fetch(fs, file, position / PAGE);
        pageNumber = position / PAGE;
      }
      return true;
    }
  }
}
