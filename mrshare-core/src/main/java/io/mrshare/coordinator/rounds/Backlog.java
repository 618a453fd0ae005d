package io.mrshare.coordinator.rounds;

import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.members.MemberState;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.Path;

/** The members that have no outcome yet, and which of them may be planned. Not thread-safe. */
final class Backlog {
  private final List<Member> waiting = new ArrayList<>();

  /** Members that have been planned, and whose output and staging folders are still in use. */
  private final Set<Member> active = new HashSet<>();

  void add(Member member) {
    waiting.add(member);
  }

  void withdraw(Member member) {
    waiting.remove(member);
    member.moveTo(MemberState.DONE);
  }

  void retire(Member member, MemberState last) {
    active.remove(member);
    member.moveTo(last);
  }

  boolean hasWaiting() {
    return !waiting.isEmpty();
  }

  /** Those that wait for a round. The others neither fill it nor end it. */
  List<Window.Waiter> waiters() {
    return waiting.stream()
        .filter(member -> member.noRoundReason().isEmpty())
        .map(member -> new Window.Waiter(member.submitted, member.latestStart))
        .toList();
  }

  /** One whose group runs already. */
  void adopt(Member member) {
    active.add(member);
  }

  /** A member is held back while another is writing its output folder. */
  List<Member> take(Predicate<Member> wanted) {
    Set<Path> written =
        active.stream()
            .flatMap(member -> member.output.stream())
            .collect(Collectors.toCollection(HashSet::new));
    List<Member> due = new ArrayList<>();
    for (Member member : waiting.stream().filter(wanted).toList()) {
      if (member.output.map(written::add).orElse(true)) {
        due.add(member);
      } else {
        member.changeWaiting(waits -> waits.withHeldBack(true));
      }
    }

    waiting.removeAll(due);
    active.addAll(due);
    due.forEach(member -> member.moveTo(MemberState.PLANNING));
    return due;
  }
}
