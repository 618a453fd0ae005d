package io.mrshare.coordinator;

import io.mrshare.engine.Engine;
import io.mrshare.history.History;
import io.mrshare.internals.JobFiles;
import io.mrshare.job.Submission;
import io.mrshare.mitigation.Mitigator;
import io.mrshare.report.Report;
import io.mrshare.safety.Safety;
import io.mrshare.settings.Settings;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.security.Credentials;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes members from drivers and sees each to its outcome. */
public final class Coordinator implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Coordinator.class);

  final Board board;
  final Scheduler scheduler;
  final GroupRun.Services services;
  final BackgroundAnalysis analysis;
  final Configuration site;
  private final Set<Path> stagingFolders = ConcurrentHashMap.newKeySet();
  private final Object intake = new Object();

  /** How much a snapshot holds. */
  public enum Detail {
    BRIEF,
    /** With tasks, ranges and the outlook. */
    TASKS,
    /** With members' figures too, which hold keys of their data. */
    ALL
  }

  /** For one batch. */
  public Coordinator(Engine engine, Configuration site) throws IOException, InterruptedException {
    this(
        engine,
        site,
        new Board(site, Window.NONE, 0),
        Keeper.NONE,
        new RunClock(System.currentTimeMillis()));
  }

  Coordinator(Engine engine, Configuration site, Board board, Keeper keeper, RunClock clock)
      throws IOException, InterruptedException {
    JobFiles.liftCounterLimits();
    this.site = site;
    this.board = board;
    Mitigator mitigator = new Mitigator(engine, site, clock::now, this::rememberMismatch);
    services =
        new GroupRun.Services(
            engine,
            new Stager(engine, site, mitigator),
            new OutputCleaner(board::members, keeper),
            mitigator,
            keeper,
            clock,
            board::changed);
    analysis = new BackgroundAnalysis(new Safety(site, engine.isEmbedded()), board::changed);
    scheduler = new Scheduler(board, services, site);
  }

  /** Before a batch's drivers. Unless the {@code command} is to run them, its members never end. */
  public void begin(History.Entries history, String command) {
    scheduler.planning.history.add(history);
    scheduler.explaining = command.equals(Report.EXPLAIN);
    scheduler.preparing = command.equals(Report.PREPARE);
  }

  /** It does not wait for their end. */
  public void killMembersOf(String batch, String driver) throws IOException {
    for (Member member : board.members()) {
      if (member.origin.equals(new Origin(batch, driver))
          && !member.hasEnded()
          && !member.killRequested) {
        services.keeper().killing(member);
        board.requestKill(member);
      }
    }
  }

  /** What has been learned since the last call. */
  public History.Entries takeLessons() {
    return scheduler.planning.lessons.takeAll();
  }

  /**
   * The drivers of a batch that are running, each with its jar or empty text. A round waits for
   * them.
   */
  public void setDrivers(String batch, Map<String, String> jars) {
    board.setDrivers(batch, jars);
  }

  /**
   * Of one batch, or with empty text of all. It waits until something has happened since a
   * revision, or the time is up.
   */
  public Report.Snapshot snapshot(String batch, Detail detail, long after, Duration wait)
      throws InterruptedException {
    Predicate<String> own = name -> name.startsWith(Origin.prefix(batch));
    boolean tasks = detail != Detail.BRIEF;
    synchronized (board) {
      board.awaitUntil(() -> board.revision() > after, wait);
      List<Report.Group> groups = scheduler.log.groups(own, tasks);
      return new Report.Snapshot(
          board.revision(),
          board.members().stream()
              .filter(member -> own.test(member.name))
              .map(member -> member.report(detail == Detail.ALL))
              .toList(),
          groups,
          scheduler.sampler.reports().stream()
              .filter(sample -> sample.members().stream().anyMatch(own))
              .toList(),
          tasks ? scheduler.log.outlook(own) : Report.Outlook.NONE,
          services.mitigator().toReport(tasks).of(groups));
    }
  }

  JobID newJobId(Origin origin) throws IOException, InterruptedException {
    services.keeper().admit(origin);
    JobID id = services.engine().newJobId();
    board.preparing(origin, id);
    if (services.keeper().equals(Keeper.NONE)) {
      stagingFolders.add(new Path(services.engine().stagingArea(), id.toString()));
    }
    return id;
  }

  /** A client that has lost the answer submits again, and gets the same member. */
  Member submit(Origin origin, JobID id, Path folder, Credentials credentials) throws IOException {
    long start = System.nanoTime();
    Optional<Member> known = board.find(id);
    if (known.isPresent()) {
      return known.get();
    }
    Submission job =
        Submission.read(
            jobName -> board.nextName(origin, jobName),
            id,
            folder,
            credentials,
            board.jarOf(origin),
            site);
    try {
      Settings.check(job.conf());
    } catch (IllegalArgumentException e) {
      throw new IOException(e.getMessage());
    }
    OutputState output = OutputState.of(job);
    Member member =
        new Member(
            job,
            origin,
            System.currentTimeMillis(),
            scheduler.explaining || scheduler.preparing ? output.unused() : output);
    synchronized (intake) {
      known = board.find(id);
      if (known.isEmpty()) {
        services.keeper().accept(member);
        enqueue(member);
        LOG.info(
            "Accepted {} in {} ms",
            member.name,
            Duration.ofNanos(System.nanoTime() - start).toMillis());
      }
      return known.orElse(member);
    }
  }

  void kill(List<Member> members) throws IOException, InterruptedException {
    for (Member member : members) {
      services.keeper().killing(member);
    }
    synchronized (board) {
      members.forEach(board::requestKill);
      board.awaitUntil(() -> members.stream().allMatch(Member::hasEnded), Duration.ofMinutes(1));
    }
  }

  /** Kills every member that has not ended, and returns once they have left nothing behind. */
  @Override
  public void close() throws IOException {
    try {
      synchronized (board) {
        if (!board.close()) {
          return;
        }
        scheduler.sampler.stop();
        board.members().forEach(board::requestKill);
        board.changed();
        board.awaitUntil(board.backlog::noneActive, Duration.ofMinutes(2));
      }
      scheduler.stop();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while stopping the groups");
    }
    services.mitigator().close();
    analysis.close();
    for (Path folder : stagingFolders) {
      services.stager().delete(folder);
    }
    services.stager().close();
    services.engine().close();
  }

  private void rememberMismatch(String name, String reason) {
    board.members().stream()
        .filter(member -> member.name.equals(name) && !member.hasEnded())
        .forEach(
            member -> {
              member.mismatchedInThisRun = true;
              scheduler.planning.rememberMismatch(member, reason);
            });
  }

  private void enqueue(Member member) throws IOException {
    synchronized (board) {
      if (board.isClosed()) {
        throw new IOException("MRShare is stopping");
      }
      analysis.start(member);
      board.add(member);
      board.enqueue(member);
    }
  }
}
