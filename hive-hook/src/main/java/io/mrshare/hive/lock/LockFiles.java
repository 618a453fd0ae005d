package io.mrshare.hive.lock;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mrshare.process.Folders;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.Timer;
import java.util.TimerTask;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One run's locks as other runs see them, on any machine: an empty file each, whose name says what
 * is locked and whose time the run renews. Those of a run that has died expire.
 */
public final class LockFiles {
  static final Duration EXPIRY = Duration.ofMinutes(2);
  private static final Logger LOG = LoggerFactory.getLogger(LockFiles.class);

  /** Mode, database, table, run and a number. */
  private static final Pattern NAME =
      Pattern.compile(
          Arrays.stream(LockMode.values())
                  .map(Enum::name)
                  .collect(Collectors.joining("|", "(", ")"))
              + "_([^_]+)_([^_]*)_([^_]+)_\\d+");

  private final FileSystem fs;
  private final Path folder;
  private final String run = UUID.randomUUID().toString();
  private final AtomicLong count = new AtomicLong();
  private final Set<Path> renewed = ConcurrentHashMap.newKeySet();

  /** How far the file system's clock is ahead of this machine's. */
  private final long skew;

  public LockFiles(Path folder, Configuration conf) throws IOException {
    this.folder = folder;
    fs = Folders.withoutChecksums(folder, conf);
    Path probe = new Path(folder, run);
    fs.create(probe).close();
    skew = fs.getFileStatus(probe).getModificationTime() - System.currentTimeMillis();
    fs.delete(probe, false);
    long period = EXPIRY.toMillis() / 8;
    new Timer("table locks", true)
        .schedule(
            new TimerTask() {
              @Override
              public void run() {
                renewed.forEach(LockFiles.this::renew);
              }
            },
            period,
            period);
  }

  Lease newLease() {
    return new Lease();
  }

  /** The files of one request. */
  final class Lease {
    private final List<Path> files = new ArrayList<>();

    /**
     * Returns a lock that another run keeps from it, if there is one. Each run writes its files and
     * then looks, so at least one of two sees the other. The first look only spares the writing.
     */
    Optional<TableLock> tryTake(Set<TableLock> locks) throws IOException {
      try {
        Optional<TableLock> refused = refused(locks);
        if (refused.isEmpty()) {
          for (TableLock lock : locks) {
            Path file = fileOf(digested(lock));
            files.add(file);
            fs.create(file).close();
            renewed.add(file);
          }
          refused = refused(locks);
        }
        refused.ifPresent(lock -> release());
        return refused;
      } catch (IOException e) {
        release();
        throw new IOException("cannot lock its tables in " + folder + ": " + e.getMessage(), e);
      }
    }

    void release() {
      files.forEach(renewed::remove);
      files.forEach(LockFiles.this::delete);
      files.clear();
    }
  }

  private Optional<TableLock> refused(Set<TableLock> locks) throws IOException {
    List<TableLock> others = new ArrayList<>();
    for (FileStatus file : fs.listStatus(folder)) {
      Matcher name = NAME.matcher(file.getPath().getName());
      if (name.matches() && !name.group(4).equals(run)) {
        if (now() - file.getModificationTime() < EXPIRY.toMillis()) {
          others.add(new TableLock(name.group(2), name.group(3), LockMode.valueOf(name.group(1))));
        } else {
          delete(file.getPath());
        }
      }
    }
    return locks.stream().filter(lock -> digested(lock).conflictsWithAny(others)).findFirst();
  }

  private Path fileOf(TableLock lock) {
    return new Path(
        folder,
        String.join(
            "_",
            lock.mode().name(),
            lock.database(),
            lock.table(),
            run,
            String.valueOf(count.incrementAndGet())));
  }

  /** Hive's names may be too long for a file's, and hold any character. */
  private static TableLock digested(TableLock lock) {
    return new TableLock(
        digest(lock.database()), lock.table().isEmpty() ? "" : digest(lock.table()), lock.mode());
  }

  private static String digest(String name) {
    return UUID.nameUUIDFromBytes(name.getBytes(UTF_8)).toString();
  }

  private long now() {
    return System.currentTimeMillis() + skew;
  }

  private void renew(Path file) {
    try {
      fs.setTimes(file, now(), -1);
    } catch (IOException e) {
      if (renewed.contains(file)) {
        LOG.warn("Cannot renew the lock {}: {}", file, e.toString());
      }
    }
  }

  private void delete(Path file) {
    try {
      fs.delete(file, false);
    } catch (IOException e) {
      LOG.warn("Cannot remove the lock {}, which will expire: {}", file, e.toString());
    }
  }
}
