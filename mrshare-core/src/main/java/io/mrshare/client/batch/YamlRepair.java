package io.mrshare.client.batch;

import java.util.regex.Pattern;

/**
 * Two things that people and tools write, and that the YAML parser refuses: {@code ${date}} without
 * quotes inside {@code [...]}, and JSON that is indented with tabs or escapes its slashes.
 */
final class YamlRepair {
  private static final Pattern VARIABLE =
      Pattern.compile("\\$\\{([\\w.-]{1,200}|" + Parameters.EXPRESSION + ")}");
  private static final Pattern JSON = Pattern.compile("\\A\\s*\\{\\s*\"");
  private static final Pattern ESCAPE = Pattern.compile("\\\\(/)|(\\\\.)");

  /** Stand-ins for the braces, from the code points that Unicode keeps for a program's own use. */
  private static final char OPEN = '\uFDD0';

  private static final char CLOSE = '\uFDD1';

  private YamlRepair() {}

  static String forParser(String text) {
    String hidden = VARIABLE.matcher(text).replaceAll("\\$" + OPEN + "$1" + CLOSE);
    // A JSON string cannot hold a bare tab, so every tab is layout.
    return JSON.matcher(text).find()
        ? ESCAPE.matcher(hidden.replace('\t', ' ')).replaceAll("$1$2")
        : hidden;
  }

  static String asTyped(String scalar) {
    return scalar.replace(OPEN, '{').replace(CLOSE, '}');
  }
}
