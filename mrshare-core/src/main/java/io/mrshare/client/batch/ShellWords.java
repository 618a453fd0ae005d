package io.mrshare.client.batch;

import java.util.ArrayList;
import java.util.List;

/** Splits a command line into words by a shell's quoting rules, and expands nothing. */
public final class ShellWords {
  private ShellWords() {}

  /** Throws {@link IllegalArgumentException} for a quote that is never closed. */
  public static List<String> split(String line) {
    List<String> words = new ArrayList<>();
    StringBuilder word = new StringBuilder();
    boolean inWord = false;
    char quote = 0;
    for (int i = 0; i < line.length(); i++) {
      char next = line.charAt(i);
      if (next == '\\' && i + 1 < line.length() && escapes(quote, line.charAt(i + 1))) {
        i++;
        if (line.charAt(i) != '\n') {
          word.append(line.charAt(i));
          inWord = true;
        }
      } else if (quote != 0 && next == quote) {
        quote = 0;
      } else if (quote == 0 && (next == '\'' || next == '"')) {
        quote = next;
        inWord = true;
      } else if (quote != 0 || " \t\n".indexOf(next) < 0) {
        word.append(next);
        inWord = true;
      } else if (inWord) {
        words.add(word.toString());
        word.setLength(0);
        inWord = false;
      }
    }
    if (quote != 0) {
      throw new IllegalArgumentException("the quote " + quote + " is never closed");
    }
    if (inWord) {
      words.add(word.toString());
    }
    return words;
  }

  private static boolean escapes(char quote, char next) {
    return quote == 0 || (quote == '"' && "\"\\$`\n".indexOf(next) >= 0);
  }
}
