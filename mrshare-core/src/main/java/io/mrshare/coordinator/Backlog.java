package io.mrshare.coordinator;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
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

  boolean noneActive() {
    return active.isEmpty();
  }

  boolean hasWaiting() {
    return !waiting.isEmpty();
  }

  /** Those that wait for no round. */
  List<Member> takeUnshareable() {
    return take(waiting.stream().filter(member -> member.readsOnlyOwnData).toList());
  }

  /** A member is held back while another is writing its output folder. */
  List<Member> takeRound() {
    Set<Path> written =
        active.stream()
            .flatMap(member -> member.output.stream())
            .collect(Collectors.toCollection(HashSet::new));
    List<Member> due = new ArrayList<>();
    for (Member member : waiting) {
      if (member.output.map(written::add).orElse(true)) {
        due.add(member);
      } else {
        member.heldBack = true;
      }
    }
    return take(due);
  }

  private List<Member> take(List<Member> due) {
    waiting.removeAll(due);
    active.addAll(due);
    return new ArrayList<>(due);
  }
}
