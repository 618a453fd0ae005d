package io.mrshare.hive.host;

import java.util.ArrayList;
import java.util.List;

/** One statement of a script, without its comments, and the line that it begins on. */
record Statement(int number, int line, String text) {
  /** A semicolon ends a statement unless it is quoted, escaped or in a comment. Hints stay. */
  static List<Statement> split(String script) {
    List<Statement> statements = new ArrayList<>();
    StringBuilder text = new StringBuilder();
    int line = 1;
    int firstLine = 1;
    for (int at = 0; at <= script.length(); ) {
      if (at == script.length() || script.charAt(at) == ';') {
        if (!text.isEmpty()) {
          statements.add(new Statement(statements.size() + 1, firstLine, text.toString().strip()));
        }
        text.setLength(0);
        at++;
        continue;
      }
      boolean setting =
          text.length() > 3
              && text.substring(0, 3).equalsIgnoreCase("set")
              && Character.isWhitespace(text.charAt(3));
      int comment = endOfComment(script, at, setting);
      int end = comment > at ? comment : endOfToken(script, at, setting);
      String token = script.substring(at, end);
      int lineBreaks = (int) token.chars().filter(character -> character == '\n').count();
      if (text.isEmpty()) {
        firstLine = line;
      }
      // A comment leaves its line breaks, so that Hive's line numbers count from the statement's
      // first.
      String kept =
          comment > at ? " " + "\n".repeat(lineBreaks) : token.equals("\\;") ? ";" : token;
      text.append(text.isEmpty() ? kept.stripLeading() : kept);
      line += lineBreaks;
      at = end;
    }
    return statements;
  }

  /** The value of a setting is not SQL: it may be a JVM's option, or a path with a wildcard. */
  private static int endOfComment(String script, int at, boolean setting) {
    if (script.startsWith("--", at) && (!setting || script.startsWith(" -- ", at - 1))) {
      int end = script.indexOf('\n', at);
      return end < 0 ? script.length() : end;
    }
    boolean block =
        !setting
            && script.startsWith("/*", at)
            && !script.startsWith("/*+", at)
            && !isInPath(script, at);
    int end = block ? script.indexOf("*/", at + 2) : -1;
    return end < 0 ? at : end + 2;
  }

  /** As in {@code dfs -rm /a/*}, where the word so far has a slash. */
  private static boolean isInPath(String script, int at) {
    int start = at;
    while (start > 0
        && !Character.isWhitespace(script.charAt(start - 1))
        && script.charAt(start - 1) != '*') {
      start--;
    }
    return script.substring(start, at).contains("/");
  }

  private static int endOfToken(String script, int at, boolean setting) {
    char first = script.charAt(at);
    if (script.startsWith("\\;", at)) {
      return at + 2;
    }
    if ("'\"`".indexOf(first) < 0) {
      return at + 1;
    }
    int end = at + 1;
    while (end < script.length()
        && script.charAt(end) != first
        && !(setting && script.charAt(end) == '\n')) {
      end += script.charAt(end) == '\\' && first != '`' ? 2 : 1;
    }
    boolean closed = end < script.length() && script.charAt(end) == first;
    return closed ? end + 1 : setting ? at + 1 : script.length();
  }
}
