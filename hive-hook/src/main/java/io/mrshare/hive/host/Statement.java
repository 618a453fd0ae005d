package io.mrshare.hive.host;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.hive.common.util.HiveStringUtils;

/**
 * One statement of a script as {@code hive -f} cuts it out, comments included, and the line on
 * which its code begins. Hive's own splitter is in hive-cli, which has no release for 4.1.
 */
record Statement(int number, int line, String text) {
  /**
   * Lines that begin with {@code --} are dropped. In the rest a semicolon ends a statement unless
   * it is quoted or follows a backslash. No other comment is known here, so a glob is never taken
   * for one.
   */
  static List<Statement> split(String script) {
    List<String> lines = script.lines().toList();
    int[] kept =
        IntStream.range(0, lines.size()).filter(at -> !lines.get(at).startsWith("--")).toArray();
    List<Statement> statements = new ArrayList<>();
    StringBuilder text = new StringBuilder();
    int first = 0;
    Quoting quoting = new Quoting();
    for (int at = 0; at < kept.length; at++) {
      for (char next : (lines.get(kept[at]) + "\n").toCharArray()) {
        if (quoting.isOpenAfter(next) || next != ';') {
          text.append(next);
        } else if (!text.isEmpty() && text.charAt(text.length() - 1) == '\\') {
          text.setCharAt(text.length() - 1, ';');
        } else if (!text.toString().isBlank()) {
          add(statements, text.toString(), kept, first);
          text.setLength(0);
          first = at;
        }
      }
    }
    add(statements, text.toString(), kept, first);
    return statements;
  }

  /** What Hive's shell looks at to tell the kind of statement, and runs unless that is SQL. */
  String withoutComments() {
    return HiveStringUtils.removeComments(text);
  }

  private static void add(List<Statement> statements, String text, int[] kept, int first) {
    if (!HiveStringUtils.removeComments(text).isBlank()) {
      long before =
          text.lines().takeWhile(line -> HiveStringUtils.removeComments(line).isBlank()).count();
      statements.add(new Statement(statements.size() + 1, kept[first + (int) before] + 1, text));
    }
  }

  /** Follows the quotes of a text, one character at a time. */
  private static final class Quoting {
    private static final int NONE = -1;

    private int open = NONE;
    private boolean escaped;

    boolean isOpenAfter(char next) {
      if (!escaped && open == next) {
        open = NONE;
      } else if (!escaped && open == NONE && "'\"`".indexOf(next) >= 0) {
        open = next;
      }
      escaped = !escaped && next == '\\';
      return open != NONE;
    }
  }
}
