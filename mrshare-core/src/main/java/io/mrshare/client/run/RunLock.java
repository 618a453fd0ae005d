package io.mrshare.client.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mrshare.process.Folders;
import java.io.Closeable;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a second run away. On this machine it is the system's lock, which ends with the process.
 * Elsewhere it is a lease, as in TidyFS: a file whose time its holder renews.
 */
public final class RunLock implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(RunLock.class);
  private static final Duration LEASE = Duration.ofMinutes(2);
  private static final int TRIES = 3;

  private final Closeable release;

  /** Another run has it. The message says which. */
  public static final class TakenException extends IOException {
    private static final long serialVersionUID = 1;

    TakenException(String holder) {
      super(holder);
    }
  }

  private RunLock(Closeable release) {
    this.release = release;
  }

  /** {@code name} has a scheme, and its folder exists. */
  static RunLock take(org.apache.hadoop.fs.Path name, Configuration conf)
      throws IOException, InterruptedException {
    String holder =
        "process "
            + ProcessHandle.current().pid()
            + " on "
            + org.apache.hadoop.net.NetUtils.getLocalHostname();
    return Folders.isLocal(name)
        ? lockFile(name, holder)
        : lease(name.getFileSystem(conf), name, holder);
  }

  @Override
  public void close() throws IOException {
    release.close();
  }

  private static RunLock lockFile(org.apache.hadoop.fs.Path name, String holder)
      throws IOException {
    java.nio.file.Path file = Paths.get(name.toUri().getPath());
    FileChannel channel =
        FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    try {
      if (channel.tryLock() == null) {
        throw new TakenException(Files.readString(file));
      }
      channel.truncate(0).write(ByteBuffer.wrap(holder.getBytes(UTF_8)));
      return new RunLock(channel);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  /**
   * Each contender writes a file and then looks for others, so at least one of two sees the other.
   * If both do, both try again.
   */
  static RunLock lease(FileSystem fs, org.apache.hadoop.fs.Path name, String holder)
      throws IOException, InterruptedException {
    org.apache.hadoop.fs.Path own = name.suffix("-" + UUID.randomUUID());
    for (int tries = 1; ; tries++) {
      try (OutputStream out = fs.create(own)) {
        out.write(holder.getBytes(UTF_8));
      }
      long now = fs.getFileStatus(own).getModificationTime();
      Optional<FileStatus> rival =
          Arrays.stream(
                  fs.listStatus(
                      name.getParent(),
                      path ->
                          path.getName().startsWith(name.getName())
                              && !path.getName().equals(own.getName())))
              .filter(other -> now - other.getModificationTime() < LEASE.toMillis())
              .findFirst();
      if (rival.isEmpty()) {
        return renewed(fs, own, now - System.currentTimeMillis());
      }
      fs.delete(own, false);
      if (tries == TRIES) {
        try (InputStream in = fs.open(rival.get().getPath())) {
          throw new TakenException(
              new String(in.readAllBytes(), UTF_8)
                  + "; if that has died, its lock expires within "
                  + LEASE.toMinutes()
                  + " minutes");
        } catch (FileNotFoundException justEnded) {
          tries = 0;
        }
      }
      Thread.sleep(java.util.concurrent.ThreadLocalRandom.current().nextLong(500));
    }
  }

  /** {@code skew} is how far the file system's clock is ahead. */
  private static RunLock renewed(FileSystem fs, org.apache.hadoop.fs.Path own, long skew) {
    java.util.Timer timer = new java.util.Timer("lease", true);
    timer.schedule(
        new java.util.TimerTask() {
          @Override
          public void run() {
            try {
              fs.setTimes(own, System.currentTimeMillis() + skew, -1);
            } catch (IOException e) {
              LOG.warn("Cannot renew {}: {}", own, e.toString());
            }
          }
        },
        0,
        LEASE.toMillis() / 8);
    return new RunLock(
        () -> {
          timer.cancel();
          fs.delete(own, false);
        });
  }
}
