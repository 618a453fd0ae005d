package io.mrshare.coordinator.rounds;

import io.mrshare.coordinator.members.Member;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.Path;

/** The members that have no outcome yet, and which of them may be planned. Not thread-safe. */
public final class Backlog {
  private final List<Member> waiting = new ArrayList<>();

  /** Members that have been planned, and whose output and staging folders are still in use. */
  private final Set<Member> active = new HashSet<>();

  void add(Member member) {
    waiting.add(member);
  }

  /** Unless it has been planned. */
  void withdraw(Member member) {
    waiting.remove(member);
  }

  void retire(Member member) {
    active.remove(member);
  }

  boolean isActive(Member member) {
    return active.contains(member);
  }

  public boolean noneActive() {
    return active.isEmpty();
  }

  boolean hasWaiting() {
    return !waiting.isEmpty();
  }

  /** Those that wait for a round. The others neither fill it nor end it. */
  List<Window.Waiter> waiters() {
    return waiting.stream()
        .filter(member -> member.haste.isEmpty())
        .map(member -> new Window.Waiter(member.submitted, member.latestStart))
        .toList();
  }

  /** One whose group runs already. */
  public void adopt(Member member) {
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
        member.heldBack = true;
      }
    }

    waiting.removeAll(due);
    active.addAll(due);
    return due;
  }
}
