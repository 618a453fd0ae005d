package io.mrshare.batch;

import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Fills in {@code ${name}}. Names with a dot are Hadoop's variables and stay as they are, and
 * {@code $${name}} stands for the text {@code ${name}}. A value is never expanded again.
 */
public record Parameters(Map<String, String> values) {
  private static final String NAME = "[A-Za-z_][A-Za-z0-9_]*";
  private static final Pattern USE = Pattern.compile("(\\$?)\\$\\{(" + NAME + ")}");

  public Parameters {
    for (String name : values.keySet()) {
      if (!name.matches(NAME)) {
        throw new IllegalArgumentException(
            "a parameter name has letters, digits and underscores only, unlike '" + name + "'");
      }
    }
    values = Map.copyOf(values);
  }

  String expand(String text) {
    return USE.matcher(text)
        .replaceAll(
            use ->
                Matcher.quoteReplacement(
                    use.group(1).isEmpty() ? valueOf(use.group(2)) : use.group().substring(1)));
  }

  private String valueOf(String name) {
    String value = values.get(name);
    if (value == null) {
      throw new IllegalArgumentException(
          "parameter '%1$s' is not defined; pass --param %1$s=VALUE, or write $${%1$s} for the text itself"
              .formatted(name));
    }
    return value;
  }
}
