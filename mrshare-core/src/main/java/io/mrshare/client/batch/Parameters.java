package io.mrshare.client.batch;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Fills in {@code ${name}}, and for dates {@code ${name-1d}}, {@code ${name-6d..name}} and {@code
 * ${name|yyyy/MM/dd}}. Names with a dot are Hadoop's variables and stay as they are, and {@code
 * $${name}} stands for the text {@code ${name}}. A value is never expanded again.
 */
public final class Parameters {
  private static final String NAME = "[A-Za-z_][A-Za-z0-9_]*";
  private static final String TERM = "(" + NAME + ")(?:([-+]\\d{1,5})([dwmy]))?";

  /** What may stand between the braces. */
  static final String EXPRESSION = TERM + "(?:\\.\\." + TERM + ")?(?:\\|([^}\\r\\n]{1,100}))?";

  private static final Pattern USE = Pattern.compile("(\\$?)\\$\\{" + EXPRESSION + "}");
  private static final int MAX_DAYS = 1000;
  private static final String TODAY = "today";

  private final Map<String, String> values;
  private final LocalDate today;
  private boolean usesToday;

  public Parameters(Map<String, String> given, LocalDate today) {
    given.keySet().forEach(Parameters::checkName);
    values = new TreeMap<>(given);
    this.today = today;
  }

  /** Those that were given, and the batch's defaults. */
  Map<String, String> values() {
    return Map.copyOf(values);
  }

  /** All that the batch has depended on so far. */
  SortedMap<String, String> effective() {
    SortedMap<String, String> all = new TreeMap<>(values);
    if (usesToday) {
      all.putIfAbsent(TODAY, today.toString());
    }
    return all;
  }

  void addDefault(String name, String text) {
    checkName(name);
    if (!values.containsKey(name)) {
      values.put(name, expand(text));
    }
  }

  String expand(String text) {
    return USE.matcher(text)
        .replaceAll(
            use ->
                Matcher.quoteReplacement(
                    use.group(1).isEmpty() ? evaluate(use) : use.group().substring(1)));
  }

  private static void checkName(String name) {
    if (!name.matches(NAME)) {
      throw new IllegalArgumentException(
          "a parameter name has letters, digits and underscores only, unlike '" + name + "'");
    }
  }

  private String evaluate(MatchResult use) {
    if (use.group(3) == null && use.group(5) == null && use.group(8) == null) {
      return valueOf(use.group(2));
    }
    LocalDate first = date(use, 2);
    LocalDate last = use.group(5) == null ? first : date(use, 5);
    if (last.isBefore(first) || !last.isBefore(first.plusDays(MAX_DAYS))) {
      throw new IllegalArgumentException(
          use.group()
              + " is from "
              + first
              + " to "
              + last
              + ", but a range goes forward, over at most "
              + MAX_DAYS
              + " days");
    }
    try {
      DateTimeFormatter format =
          use.group(8) == null
              ? formatOf(valueOf(use.group(2)))
              : DateTimeFormatter.ofPattern(use.group(8), Locale.ENGLISH);
      List<String> days =
          first.datesUntil(last.plusDays(1)).map(format::format).distinct().toList();
      return days.size() == 1 ? days.get(0) : "{" + String.join(",", days) + "}";
    } catch (IllegalArgumentException | DateTimeException e) {
      throw new IllegalArgumentException(
          "'" + use.group(8) + "' is no pattern for a date, such as yyyy/MM/dd: " + e.getMessage(),
          e);
    }
  }

  private LocalDate date(MatchResult use, int nameGroup) {
    LocalDate date = dateOf(use.group(nameGroup));
    if (use.group(nameGroup + 1) == null) {
      return date;
    }
    int amount = Integer.parseInt(use.group(nameGroup + 1));
    return switch (use.group(nameGroup + 2)) {
      case "d" -> date.plusDays(amount);
      case "w" -> date.plusWeeks(amount);
      case "m" -> date.plusMonths(amount);
      default -> date.plusYears(amount);
    };
  }

  private LocalDate dateOf(String name) {
    String value = valueOf(name);
    try {
      return LocalDate.parse(value, formatOf(value));
    } catch (DateTimeParseException e) {
      throw new IllegalArgumentException(
          "parameter '"
              + name
              + "' is used as a date, but '"
              + value
              + "' is none, such as 2026-12-18 or 20261218",
          e);
    }
  }

  private static DateTimeFormatter formatOf(String date) {
    return date.contains("-") ? DateTimeFormatter.ISO_LOCAL_DATE : DateTimeFormatter.BASIC_ISO_DATE;
  }

  private String valueOf(String name) {
    String value = values.get(name);
    if (value != null) {
      return value;
    } else if (name.equals(TODAY)) {
      usesToday = true;
      return today.toString();
    } else if (name.equals("yesterday")) {
      return formatOf(valueOf(TODAY)).format(dateOf(TODAY).minusDays(1));
    }
    throw new IllegalArgumentException(
        "parameter '%1$s' is not defined; pass --param %1$s=VALUE, or write $${%1$s} for the text itself"
            .formatted(name));
  }
}
