package io.mrshare.settings;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.util.StringUtils;

/**
 * A list of settings, and the kinds of value that they take. A parser throws {@link
 * IllegalArgumentException}.
 */
final class Declarations {
  private static final Pattern DURATION = Pattern.compile("(\\d{1,9}) ?(ms|s|m|h)?");

  private final List<Setting<?>> all = new ArrayList<>();

  List<Setting<?>> all() {
    return List.copyOf(all);
  }

  <T> Setting<T> declare(String name, String expected, Function<String, T> parser) {
    Setting<T> setting = new Setting<>("mrshare." + name, expected, parser);
    all.add(setting);
    return setting;
  }

  Setting<Integer> count(String name, int max) {
    return declare(
        name,
        "a whole number from 1 to " + max,
        text -> {
          int value = Integer.parseInt(text);
          require(value >= 1 && value <= max);
          return value;
        });
  }

  Setting<Duration> time(String name) {
    return declare(name, "a time such as 500ms, 30s or 2m", Declarations::duration);
  }

  Setting<Boolean> flag(String name) {
    return declare(
        name, "true or false", text -> Boolean.valueOf(matching(text, "(?i)true|false")));
  }

  <E extends Enum<E>> Setting<E> choice(String name, Class<E> type) {
    String names =
        Arrays.stream(type.getEnumConstants()).map(E::name).collect(Collectors.joining(", "));
    return declare(
        name,
        "one of " + names.toLowerCase(Locale.ROOT).replace('_', '-'),
        text -> Enum.valueOf(type, text.toUpperCase(Locale.ROOT).replace('-', '_')));
  }

  static String matching(String text, String pattern) {
    require(text.matches(pattern));
    return text;
  }

  static String path(String text) {
    require(new Path(text).toUri().getPath() != null);
    return text;
  }

  static double number(String text, double least) {
    double value = Double.parseDouble(text);
    require(value >= least && value <= 1e6);
    return value;
  }

  static long size(String text, long least) {
    long value = StringUtils.TraditionalBinaryPrefix.string2long(text);
    require(value >= least);
    return value;
  }

  static Duration duration(String text) {
    Matcher parts = DURATION.matcher(text);
    require(parts.matches());
    long amount = Long.parseLong(parts.group(1));
    return switch (requireNonNullElse(parts.group(2), "s")) {
      case "ms" -> Duration.ofMillis(amount);
      case "m" -> Duration.ofMinutes(amount);
      case "h" -> Duration.ofHours(amount);
      default -> Duration.ofSeconds(amount);
    };
  }

  static void require(boolean valid) {
    if (!valid) {
      throw new IllegalArgumentException();
    }
  }
}
