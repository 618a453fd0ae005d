package io.mrshare.task.scan;

import io.mrshare.task.scan.PageCache.OpenFile;
import java.io.EOFException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * Shares a split of any format. Each member runs its own record reader, with its own classes,
 * schema and projection, and the files that those readers open are served from one cache of pages.
 */
public final class SharedPages implements Scan {
  private static final int PAGE = PageCache.PAGE;
  private static final int PAGES_PER_STEP = 128;

  public final SharedBlocks blocks = new SharedBlocks();
  private final long expectedBytes;
  private final PageCache cache;
  private final boolean ownsCache;
  private final long readBefore;
  private final List<View> views = new CopyOnWriteArrayList<>();

  public SharedPages(long expectedBytes) {
    this(expectedBytes, Optional.empty());
  }

  /** {@code kept} is the cache of a task with several passes, and outlasts this one. */
  public SharedPages(long expectedBytes, Optional<PageCache> kept) {
    this.expectedBytes = expectedBytes;
    cache = kept.orElseGet(() -> new PageCache(false));
    ownsCache = kept.isEmpty();
    readBefore = cache.bytesRead();
  }

  public View view(ScanThrottle.Seat seat) {
    View view = new View(seat);
    views.add(view);
    blocks.addReader();
    return view;
  }

  @Override
  public long bytesRead() {
    return cache.bytesRead() - readBefore;
  }

  @Override
  public float progress() {
    return (float)
        Math.max(
            Math.min(1, (double) bytesRead() / Math.max(1, expectedBytes)),
            ownsCache ? 0 : views.stream().mapToDouble(View::progress).max().orElse(0));
  }

  @Override
  public void close() {
    blocks.clear();
    if (ownsCache) {
      cache.close();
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

    SharedBlocks blocks() {
      return blocks;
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
          new PageStream(this, fs, cache.open(fs, fs.makeQualified(path))));
    }

    private byte[] fetch(FileSystem fs, OpenFile file, long number) throws IOException {
      long seen = pagesSeen.incrementAndGet();
      return seen % PAGES_PER_STEP == 0
          ? seat.advance(seen / PAGES_PER_STEP, () -> cache.page(fs, file, number))
          : cache.page(fs, file, number);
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
        cache.release(file);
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
