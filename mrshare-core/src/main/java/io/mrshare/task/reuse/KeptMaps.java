package io.mrshare.task.reuse;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.hadoop.SpillFile;
import io.mrshare.process.Folders;
import io.mrshare.protocol.group.Kept;
import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.protocol.group.MergedSplit;
import io.mrshare.protocol.group.ReuseDrafts;
import io.mrshare.protocol.group.Usage;
import io.mrshare.settings.ReuseSettings;
import io.mrshare.task.collect.MemberCollector;
import io.mrshare.task.members.MemberTask;
import io.mrshare.task.members.MemberTasks;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapreduce.Counters;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A map task's part in reuse: it takes members' output from the store in place of mapping, and
 * drafts entries of what it has mapped.
 */
public final class KeptMaps {
  private static final Logger LOG = LoggerFactory.getLogger(KeptMaps.class);

  private final MemberTasks memberTasks;
  private final MapOutputFiles files;
  private final Map<Integer, Path> entries = new HashMap<>();

  public KeptMaps(MemberTasks memberTasks, MapOutputFiles files) {
    this.memberTasks = memberTasks;
    this.files = files;
  }

  /** The member's task as if it had run; nothing if it must. */
  public Optional<MemberTask> restore(MergedSplit.Part part)
      throws IOException, InterruptedException {
    if (part.entry().isEmpty()) {
      return Optional.empty();
    }
    memberTasks.heartbeat().run();
    Path entry = new Path(part.entry());
    entries.put(part.member(), entry);
    MemberSpec member = memberTasks.memberOf(part.member());
    SpillFile file = files.newSpill(0, false);
    try {
      KeptOutput.Header header =
          KeptOutput.restore(
              Folders.withoutChecksums(entry, memberTasks.conf()),
              entry,
              file,
              member.firstTag(),
              member.reducers());
      Counters counters = new Counters();
      counters.readFields(
          new DataInputStream(
              new ByteArrayInputStream(java.util.Base64.getDecoder().decode(header.counters()))));
      MemberTask task =
          memberTasks.newTask(member, memberTasks.group().settings(member), part.task());
      task.reporter.counters().incrAllCounters(new org.apache.hadoop.mapred.Counters(counters));
      task.reporter.setStatus(header.status());
      // The history is of what mapping costs.
      task.addTime(new Usage(header.cpuNanos(), header.waitNanos(), 0, 0, 0, 0, 0));
      task.sorted = new MemberCollector.Output(file, header.pairs());
      task.shuffledPairs = header.pairs();
      task.kept = Kept.REUSED;
      return Optional.of(task);
    } catch (IOException | RuntimeException e) {
      if (!(e instanceof FileNotFoundException)) {
        LOG.warn("Cannot reuse {}, so its split is mapped again: {}", entry, e.toString());
      }
      file.delete();
      return Optional.empty();
    }
  }

  /** For a task that has been mapped. */
  public void draft(MemberTask task) {
    Path entry = entries.get(task.member.index());
    MemberCollector.Output sorted = task.sorted;
    if (entry == null || sorted == null) {
      return;
    }
    Usage time = task.time();
    long bytes = sorted.file().length();
    if (task.needsCommit()) {
      task.kept = Kept.SIDE_FILES;
    } else if (bytes > ReuseSettings.maxBytes(task.conf)) {
      task.kept = Kept.TOO_LARGE;
    } else if (!KeptOutput.isWorthKeeping(
        bytes, time.cpuNanos() + time.waitNanos() + time.readNanos())) {
      task.kept = Kept.COSTLY;
    } else {
      memberTasks.heartbeat().run();
      task.kept = write(task, entry, sorted);
    }
  }

  private Kept write(MemberTask task, Path entry, MemberCollector.Output sorted) {
    String counters =
        java.util.Base64.getEncoder()
            .encodeToString(WritableUtils.toByteArray(new Counters(task.reporter.counters())));
    KeptOutput.Header header =
        new KeptOutput.Header(
            KeptOutput.nameOf(entry),
            counters,
            task.reporter.status(),
            sorted.pairs(),
            task.time().cpuNanos(),
            task.time().waitNanos());
    try {
      KeptOutput.write(
          Folders.withoutChecksums(entry, memberTasks.conf()),
          ReuseDrafts.pathOf(entry, memberTasks.attempt().toString(), task.member.index()),
          header,
          sorted.file(),
          task.member.reducers());
      return Kept.DRAFTED;
    } catch (IOException e) {
      LOG.warn("Cannot keep {}: {}", entry, e.toString());
      return Kept.UNWRITABLE;
    }
  }
}
