package io.mrshare.settings;

import static java.util.Objects.requireNonNullElse;

import io.mrshare.plan.Capacity;
import io.mrshare.plan.Limits;
import io.mrshare.plan.Shapes;
import io.mrshare.plan.Strategy;
import java.lang.management.ManagementFactory;
import java.nio.file.Paths;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.util.StringUtils;

/** The settings and their defaults. {@code docs/settings.md} describes them. */
public final class Settings {
  private static final List<Setting<?>> ALL = new ArrayList<>();
  private static final Pattern DURATION = Pattern.compile("(\\d{1,9}) ?(ms|s|m|h)?");

  private static final Setting<String> HOME = declare("home", "a folder", Settings::folder);
  private static final Setting<Integer> MAX_DRIVERS = count("drivers.max", 1000);
  private static final Setting<Integer> MAX_GROUPS = count("groups.max", 1000);
  private static final Setting<Integer> MAX_MEMBERS = count("group.members.max", 1000);
  private static final Setting<Integer> TASK_THREADS = count("task.threads", 1000);
  private static final Setting<Integer> MASTER_MEMORY = count("am.memory.mb", 1 << 20);
  private static final Setting<Duration> ROUND_WAIT = time("round.wait");
  private static final Setting<Long> REDUCE_BYTES =
      declare("reduce.task.bytes", "a size such as 64m or 1g", text -> size(text, 1));
  private static final Setting<Long> UBER_BYTES =
      declare("uber.bytes", "a size such as 0, 64m or 1g", text -> size(text, 0));
  private static final Setting<Boolean> MERGE = declare("merge", "true or false", Settings::flag);
  private static final Setting<Double> OUTPUT_RATIO =
      declare("map.output.ratio", "a number from 0 to 1000000", text -> number(text, 0));

  private static final Setting<Strategy> PLANNER = choice("planner", Strategy.class);
  private static final Setting<Sampling> SAMPLE = choice("sample", Sampling.class);
  private static final Setting<Duration> SAMPLE_TIME = time("sample.time");
  private static final Setting<Double> SLOWDOWN =
      declare("slowdown.max", "a number from 1 to 1000000", text -> number(text, 1));
  private static final Setting<Duration> GRACE = time("slowdown.grace");
  private static final Setting<Integer> SHUFFLE_WIDTH = count("shuffle.width.max", 1_000_000_000);
  private static final Setting<Integer> GROUP_MEMORY = count("group.memory.mb", 1 << 24);

  private static final Setting<Boolean> HIVE_ENABLED =
      declare("hive.enabled", "true or false", Settings::flag);
  private static final Setting<Long> HIVE_SESSION_BYTES =
      declare("hive.session.bytes", "a size such as 0, 64m or 1g", text -> size(text, 0));

  private static final Setting<Skew> SKEW = choice("skew", Skew.class);
  private static final Setting<Boolean> SAFE_MAP =
      declare("skew.safe.map", "true or false", Settings::flag);
  private static final Setting<Boolean> SAFE_REDUCE =
      declare("skew.safe.reduce", "true or false", Settings::flag);
  private static final Setting<Integer> MAX_HELPERS = count("skew.helpers.max", 10_000);
  private static final Setting<Duration> HELPER_IDLE = time("skew.helpers.idle");

  /** When tasks are split. */
  public enum Skew {
    AUTO,
    OFF,
    FORCE
  }

  /** When members without history are sampled. */
  public enum Sampling {
    AUTO,
    ALWAYS,
    NEVER
  }

  private Settings() {}

  public static List<String> keys() {
    return ALL.stream().map(Setting::key).toList();
  }

  /** Refuses an unknown {@code mrshare.} key or an invalid value. Other keys are Hadoop's. */
  public static void check(String key, String value) {
    (key + value)
        .chars()
        .filter(character -> character < ' ' && "\t\n\r".indexOf(character) < 0)
        .findFirst()
        .ifPresent(
            character -> {
              throw new IllegalArgumentException(
                  "Hadoop's configuration files cannot hold the character U+%04X in %s"
                      .formatted(character, key));
            });
    if (key.startsWith("mrshare.")) {
      ALL.stream()
          .filter(setting -> setting.key().equals(key))
          .findFirst()
          .orElseThrow(
              () ->
                  new IllegalArgumentException(
                      "unknown setting " + key + "; the settings are " + String.join(", ", keys())))
          .parse(value);
    }
  }

  /** Refuses an invalid value of any known setting. */
  public static void check(Configuration conf) {
    ALL.forEach(setting -> setting.find(conf));
  }

  /**
   * {@code mrshare.home}. Without a scheme it is on this machine, whatever the default file system.
   */
  public static Path home(Configuration conf) {
    Path home = new Path(HOME.find(conf).orElse(System.getProperty("user.home") + "/.mrshare"));
    return home.toUri().getScheme() == null
        ? new Path("file", null, Paths.get(home.toUri().getPath()).toAbsolutePath().toString())
        : home;
  }

  /** The same, unless it names another file system than this machine's. */
  public static Optional<java.nio.file.Path> localHome(Configuration conf) {
    return Optional.of(home(conf).toUri())
        .filter(home -> home.getScheme().equals("file"))
        .map(home -> Paths.get(home.getPath()));
  }

  /** By default, as many waiting drivers of 200 MB as fill half of this machine's memory. */
  public static int maxDrivers(Configuration conf) {
    return MAX_DRIVERS
        .find(conf)
        .orElseGet(
            () -> {
              long memory =
                  ManagementFactory.getPlatformMXBean(
                          com.sun.management.OperatingSystemMXBean.class)
                      .getTotalMemorySize();
              return (int) Math.max(4, Math.min(128, memory / 2 / (200L << 20)));
            });
  }

  public static int maxGroups(Configuration conf, int engineDefault) {
    return MAX_GROUPS.find(conf).orElse(engineDefault);
  }

  public static Strategy planner(Configuration conf) {
    return PLANNER.find(conf).orElse(Strategy.AUTO);
  }

  public static Sampling sampling(Configuration conf) {
    return SAMPLE.find(conf).orElse(Sampling.AUTO);
  }

  public static Duration sampleTime(Configuration conf) {
    return SAMPLE_TIME.find(conf).orElse(Duration.ofMinutes(1));
  }

  public static Limits limits(Configuration conf) {
    return new Limits(
        MAX_MEMBERS.find(conf).orElse(128),
        SHUFFLE_WIDTH.find(conf).orElse(10_000_000),
        SLOWDOWN.find(conf).orElse(2.0),
        GRACE.find(conf).orElse(Duration.ofSeconds(10)).toMillis() / 1000.0);
  }

  public static Shapes shapes(Configuration conf, Capacity capacity) {
    return new Shapes(
        GROUP_MEMORY.find(conf).map(capacity::withMemoryUpTo).orElse(capacity),
        UBER_BYTES.find(conf),
        TASK_THREADS.find(conf),
        reduceTaskBytes(conf).orElse(512L << 20));
  }

  public static int masterMemoryMb(Configuration conf) {
    return MASTER_MEMORY.find(conf).orElse(1024);
  }

  public static Duration roundWait(Configuration conf) {
    return ROUND_WAIT.find(conf).orElse(Duration.ofSeconds(30));
  }

  public static Optional<Long> reduceTaskBytes(Configuration conf) {
    return REDUCE_BYTES.find(conf);
  }

  public static boolean hiveEnabled(Configuration conf) {
    return HIVE_ENABLED.find(conf).orElse(true);
  }

  public static long hiveSessionBytes(Configuration conf) {
    return HIVE_SESSION_BYTES.find(conf).orElse(32L << 20);
  }

  public static Skew skew(Configuration conf) {
    return SKEW.find(conf).orElse(Skew.AUTO);
  }

  public static Optional<Boolean> safeMap(Configuration conf) {
    return SAFE_MAP.find(conf);
  }

  public static Optional<Boolean> safeReduce(Configuration conf) {
    return SAFE_REDUCE.find(conf);
  }

  public static int maxHelpers(Configuration conf) {
    return MAX_HELPERS.find(conf).orElse(64);
  }

  public static Duration helperIdleTime(Configuration conf) {
    return HELPER_IDLE.find(conf).orElse(Duration.ofSeconds(30));
  }

  public static boolean merge(Configuration conf) {
    return MERGE.find(conf).orElse(true);
  }

  public static Optional<Double> outputRatio(Configuration conf) {
    return OUTPUT_RATIO.find(conf);
  }

  private static <T> Setting<T> declare(String name, String expected, Function<String, T> parser) {
    Setting<T> setting = new Setting<>("mrshare." + name, expected, parser);
    ALL.add(setting);
    return setting;
  }

  private static Setting<Integer> count(String name, int max) {
    return declare(
        name,
        "a whole number from 1 to " + max,
        text -> {
          int value = Integer.parseInt(text);
          require(value >= 1 && value <= max);
          return value;
        });
  }

  private static Setting<Duration> time(String name) {
    return declare(name, "a time such as 500ms, 30s or 2m", Settings::duration);
  }

  private static <E extends Enum<E>> Setting<E> choice(String name, Class<E> type) {
    String names =
        Arrays.stream(type.getEnumConstants()).map(E::name).collect(Collectors.joining(", "));
    return declare(
        name,
        "one of " + names.toLowerCase(Locale.ROOT),
        text -> Enum.valueOf(type, text.toUpperCase(Locale.ROOT)));
  }

  private static String folder(String text) {
    require(new Path(text).toUri().getPath() != null);
    return text;
  }

  private static boolean flag(String text) {
    require(text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false"));
    return Boolean.parseBoolean(text);
  }

  private static double number(String text, double least) {
    double value = Double.parseDouble(text);
    require(value >= least && value <= 1e6);
    return value;
  }

  private static long size(String text, long least) {
    long value = StringUtils.TraditionalBinaryPrefix.string2long(text);
    require(value >= least);
    return value;
  }

  private static Duration duration(String text) {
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

  private static void require(boolean valid) {
    if (!valid) {
      throw new IllegalArgumentException();
    }
  }
}
