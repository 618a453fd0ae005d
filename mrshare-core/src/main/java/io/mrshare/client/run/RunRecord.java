package io.mrshare.client.run;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.mrshare.client.batch.Batch;
import io.mrshare.process.Folders;
import io.mrshare.protocol.job.Digests;
import io.mrshare.report.Json;
import io.mrshare.report.Report;
import io.mrshare.report.Words;
import io.mrshare.settings.Settings;
import io.mrshare.store.journal.CheckedLine;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * What the runs of one batch with one set of parameters have done, and the lock that keeps two of
 * them apart. It is a file whose name starts with the format's version. Each line is a CRC-32 and
 * an {@link Entry} as JSON.
 */
public final class RunRecord implements Closeable {
  private static final Duration KEPT = Duration.ofDays(90);

  /** So many runs, with any parameters, are asked how long a job takes. */
  private static final int RECENT_RUNS = 10;

  private final Configuration conf;
  private final Consumer<String> notices;
  private final Map<String, Entry> entries = new LinkedHashMap<>();
  private final Map<String, Entry> recent = new HashMap<>();
  private Optional<Path> file = Optional.empty();
  private Closeable lock = () -> {};
  private boolean resumes;

  /**
   * One job. The names are part of the stored format.
   *
   * @param seconds like its {@code members}, of the last attempt that succeeded; zero if none has
   * @param unfinished output folders that its members were to create, and had not finished
   */
  record Entry(
      String name, boolean succeeded, double seconds, int members, List<String> unfinished) {
    Entry {
      requireNonNull(name);
      unfinished = List.copyOf(unfinished);
    }
  }

  private RunRecord(Configuration conf, Consumer<String> notices) {
    this.conf = conf;
    this.notices = notices;
  }

  /**
   * Only {@code run} writes, and {@code explain} takes no lock. A home that cannot be used costs a
   * warning, unless the run is to be resumed.
   *
   * @throws RunLock.TakenException if the same command is at work on the same batch
   */
  public static RunRecord open(
      Batch batch, String command, boolean resume, Configuration conf, Consumer<String> notices)
      throws IOException, InterruptedException {
    RunRecord record = new RunRecord(conf, notices);
    Path runs = new Path(Settings.home(conf), "runs");
    try {
      Path folder = new Path(runs, Digests.shortOf(batch.file().toRealPath().toString()));
      String key = Digests.shortOf(Json.line(batch.parameters()));
      Path own = new Path(folder, "v1-" + key + ".txt");
      Folders.createPrivate(runs, conf);
      FileSystem fs = Folders.withoutChecksums(folder, conf);
      fs.mkdirs(folder);
      if (!command.equals(Report.EXPLAIN)) {
        record.lock = RunLock.take(new Path(folder, command + "-" + key + ".lock"), conf);
      }
      record.load(fs, own);
      record.file = Optional.of(own).filter(path -> command.equals(Report.RUN));
    } catch (IOException | IllegalArgumentException e) {
      record.close();
      if (e instanceof RunLock.TakenException taken) {
        throw taken;
      } else if (resume) {
        throw new IOException("cannot resume from " + runs + ": " + Words.cause(e), e);
      }
      notices.accept(
          "warning: cannot use "
              + runs
              + ", so this run is not locked and cannot be resumed: "
              + Words.cause(e));
    }
    record.resumes = resume;
    if (resume && record.entries.isEmpty()) {
      notices.accept("no run of this batch with these parameters is on record, so every job runs");
    }
    return record;
  }

  /** Whether the job is not to run again. */
  boolean isDone(String job) {
    Entry entry = entries.get(job);
    return resumes && entry != null && entry.succeeded;
  }

  /** Its last success, with any parameters. */
  Optional<Entry> lastSuccess(String job) {
    return Optional.ofNullable(recent.get(job));
  }

  /** What a run that died has left half written. */
  public List<Path> leftovers() {
    return entries.values().stream()
        .filter(entry -> resumes)
        .flatMap(entry -> entry.unfinished.stream())
        .map(Path::new)
        .toList();
  }

  /** Writes what has changed. */
  void update(List<Entry> now) {
    boolean changed = false;
    for (Entry entry : now) {
      Entry before = entries.get(entry.name);
      Entry kept =
          entry.succeeded || before == null
              ? entry
              : new Entry(entry.name, false, before.seconds, before.members, entry.unfinished);
      changed |= !kept.equals(entries.put(entry.name, kept));
    }
    if (changed && file.isPresent()) {
      try {
        ByteArrayOutputStream lines = new ByteArrayOutputStream();
        for (Entry entry : entries.values()) {
          lines.write(CheckedLine.of(Json.line(entry)));
        }
        Folders.replace(file.get(), lines.toByteArray(), conf);
      } catch (IOException e) {
        notices.accept(
            "warning: cannot write "
                + file.get()
                + ", so --resume would repeat jobs: "
                + Words.cause(e));
        file = Optional.empty();
      }
    }
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }

  private void load(FileSystem fs, Path own) throws IOException {
    List<FileStatus> files =
        Arrays.stream(fs.listStatus(own.getParent()))
            .sorted(Comparator.comparingLong(FileStatus::getModificationTime).reversed())
            .toList();
    int read = 0;
    for (FileStatus status : files) {
      String name = status.getPath().getName();
      boolean isRecord = name.matches("v1-\\w+\\.txt");
      if (name.equals(own.getName()) || (isRecord && read++ < RECENT_RUNS)) {
        List<Entry> found = read(fs, status.getPath(), name.equals(own.getName()));
        found.stream()
            .filter(entry -> entry.seconds > 0)
            .forEach(entry -> recent.putIfAbsent(entry.name, entry));
        found.stream()
            .filter(entry -> name.equals(own.getName()))
            .forEach(entry -> entries.put(entry.name, entry));
      } else if ((isRecord || name.contains(".lock"))
          && System.currentTimeMillis() - status.getModificationTime() > KEPT.toMillis()) {
        fs.delete(status.getPath(), false);
      }
    }
  }

  private List<Entry> read(FileSystem fs, Path path, boolean warns) throws IOException {
    List<String> lines;
    try (InputStream in = fs.open(path)) {
      lines = new String(in.readAllBytes(), UTF_8).lines().toList();
    } catch (FileNotFoundException removedMeanwhile) {
      return List.of();
    }
    List<Entry> found = new ArrayList<>();
    for (String json : lines.stream().flatMap(line -> CheckedLine.text(line).stream()).toList()) {
      found.add(Json.read(json, Entry.class));
    }
    if (warns && found.size() < lines.size()) {
      notices.accept(
          "warning: "
              + path
              + " is damaged; the jobs of "
              + Words.count(lines.size() - found.size(), "line")
              + " count as never run");
    }
    return found;
  }
}
