package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.collect.Runs;
import io.mrshare.collect.TaggedRecords;
import io.mrshare.group.MemberSpec;
import io.mrshare.internals.LocalMapOutputs;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.hadoop.mapreduce.Reducer;

/** The reduce task of a group, which serves several members' partitions. */
public final class MergedReducer extends Reducer<Object, Object, Object, Object> {
  @Override
  public void run(Context context) throws IOException, InterruptedException {
    Attempt attempt = Attempt.of(context.getConfiguration());
    MergedShuffle.Output shuffled = requireNonNull(attempt.shuffled);
    if (shuffled instanceof MergedShuffle.InPlace inPlace) {
      sideBySide(attempt, inPlace);
    } else {
      inTurn(attempt, (MergedShuffle.Streamed) shuffled);
    }
  }

  /** One partition after another, as their tags come by. */
  private static void inTurn(Attempt attempt, MergedShuffle.Streamed shuffled)
      throws IOException, InterruptedException {
    Group group = attempt.group;
    TaggedRecords records = shuffled.records();
    Predicate<MemberSpec> present = group.present();
    for (int tag : group.spec.tagsOf(attempt.id.getTaskID().getId())) {
      MemberSpec member = group.spec.memberOfTag(tag);
      if (present.test(member)) {
        MemberTask task = newTask(attempt, member, tag - member.firstTag());
        task.reporter.followProgress(records::progress);
        Runs runs = records.open(tag);
        Crew crew = new Crew(group, 1, () -> shuffled.progress().accept(records.progress()));
        crew.add(
            task,
            crew.seat(),
            () -> {
              group.beforeReduce(task.conf);
              MemberReduce.run(task, runs);
            });
        if (crew.run(group::evict).isEmpty()) {
          attempt.finished(task);
        } else {
          present = group.present();
        }
      }
    }
  }

  /**
   * Every member's first partition, the largest first, then every second one, and so on: a member's
   * own partitions may share static fields, and must not overlap.
   */
  private static void sideBySide(Attempt attempt, MergedShuffle.InPlace shuffled)
      throws IOException, InterruptedException {
    Group group = attempt.group;
    LocalMapOutputs outputs = shuffled.outputs();
    double total =
        IntStream.range(0, group.spec.reduceTaskOfTag().size()).mapToLong(outputs::length).sum();
    DoubleAdder done = new DoubleAdder();
    int waves = group.spec.members().stream().mapToInt(MemberSpec::reducers).max().orElse(0);
    for (int wave = 0; wave < waves; wave++) {
      int partition = wave;
      Crew crew = new Crew(group, group.threads(), () -> shuffled.progress().accept(done.sum()));
      List<MemberTask> tasks = new ArrayList<>();
      for (MemberSpec member :
          group.spec.members().stream()
              .filter(group.present().and(member -> partition < member.reducers()))
              .sorted(
                  Comparator.comparingLong(
                      member -> -outputs.length(member.firstTag() + partition)))
              .toList()) {
        MemberTask task = newTask(attempt, member, partition);
        tasks.add(task);
        crew.add(
            task,
            crew.seat(),
            () -> {
              group.beforeReduce(task.conf);
              MemberReduce.run(task, outputs);
              done.add(outputs.length(member.firstTag() + partition) / total);
            });
      }
      Set<Integer> lost = crew.run(group::evict);
      tasks.stream().filter(task -> !lost.contains(task.member.index())).forEach(attempt::finished);
    }
  }

  private static MemberTask newTask(Attempt attempt, MemberSpec member, int partition)
      throws IOException {
    if (!attempt.group.spec.oneJvm()) {
      // Alone, each partition would have had a JVM of its own.
      attempt.group.forgetClasses(member);
    }
    return attempt.newTask(member, attempt.group.conf(member, attempt.conf), partition);
  }
}
