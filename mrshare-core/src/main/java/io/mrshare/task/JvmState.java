package io.mrshare.task;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.nio.file.attribute.FileTime;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TimeZone;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What members share although each has its own classes, and what none of them may change. */
record JvmState(
    String timeZone,
    List<Locale> locales,
    Map<Object, Object> properties,
    FileTime directoryChanged) {
  /** Properties that the JDK and Hadoop's libraries set for themselves on first use. */
  private static final Pattern LAZY =
      Pattern.compile("user\\.timezone|(sun|jdk|io\\.netty|jna|jnidispatch)\\..*");

  static JvmState now() throws IOException {
    String timeZone = TimeZone.getDefault().getID();
    Map<Object, Object> properties = new HashMap<>(System.getProperties());
    properties.keySet().removeIf(key -> LAZY.matcher(key.toString()).matches());
    return new JvmState(
        timeZone,
        List.of(Locale.getDefault(), Locale.getDefault(Locale.Category.FORMAT)),
        properties,
        Files.getLastModifiedTime(Paths.get(".")));
  }

  Optional<String> change() throws IOException {
    JvmState now = now();
    if (!timeZone.equals(now.timeZone) || !locales.equals(now.locales)) {
      return Optional.of("a member changed the default time zone or locale");
    }
    if (!directoryChanged.equals(now.directoryChanged)) {
      return Optional.of("a member wrote to the working directory");
    }
    return Stream.concat(properties.keySet().stream(), now.properties.keySet().stream())
        .filter(key -> !Objects.equals(properties.get(key), now.properties.get(key)))
        .findFirst()
        .map(key -> "a member changed the system property " + key);
  }
}
