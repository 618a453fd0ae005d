package io.mrshare.client.batch;

import io.mrshare.process.Folders;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** The program that {@code bin/pig} would start for a script. */
public final class PigCommand {
  public static final String MAIN = "org.apache.pig.Main";

  private static final Pattern PARAMETER = Pattern.compile("_*[A-Za-z]\\w*");

  /** Pig expands variables and escapes in a value, and has no way to quote both kinds of quotes. */
  private static final Pattern QUOTABLE = Pattern.compile("[^\"$\\\\\\r\\n]*|[^'$\\\\\\r\\n]*");

  private PigCommand() {}

  /** Throws {@link IllegalArgumentException} with the reason why it cannot run. */
  static BatchJob.Main of(
      Path script,
      String text,
      List<String> options,
      Map<String, String> parameters,
      BatchJob.Launch launch)
      throws IOException {
    List<String> args = new ArrayList<>(options);
    new TreeMap<>(parameters)
        .forEach(
            (name, value) -> {
              if (PARAMETER.matcher(name).matches() && QUOTABLE.matcher(value).matches()) {
                // Without quotes, Pig would run a value in backticks as a command.
                String quote = value.contains("\"") ? "'" : "\"";
                args.addAll(List.of("-param", name + "=" + quote + value + quote));
              } else if (Pattern.compile("\\$\\{?" + name + "\\b").matcher(text).find()) {
                throw new IllegalArgumentException(
                    "Pig cannot take the parameter '"
                        + name
                        + "' as it is: its name must have a letter first, and its value no $,"
                        + " no backslash, no line break and only one kind of quote");
              }
            });
    args.addAll(List.of("-file", script.toString()));
    return new BatchJob.Main(
        MAIN, List.copyOf(args), new BatchJob.Launch(classPath(launch), launch.environment()));
  }

  private static List<Path> classPath(BatchJob.Launch launch) throws IOException {
    if (hasPig(launch.classPath())) {
      return launch.classPath();
    }
    Optional<Path> home = variable("PIG_HOME", launch);
    List<Path> entries = new ArrayList<>();
    if (home.isPresent()) {
      Path conf = variable("PIG_CONF_DIR", launch).orElse(home.get().resolve("conf"));
      if (Files.isDirectory(conf)) {
        entries.add(conf);
      }
      entries.addAll(launch.classPath());
      entries.addAll(Folders.list(home.get().resolve("lib"), ".*\\.jar"));
      entries.addAll(Folders.list(home.get(), "pig.*-core-h2\\.jar"));
      entries.addAll(Folders.list(home.get().resolve("lib/h2"), ".*\\.jar"));
    }
    if (!hasPig(entries)) {
      throw new IllegalArgumentException(
          "cannot find Pig"
              + home.map(folder -> " in " + folder).orElse("")
              + "; set PIG_HOME, or give its jars as 'classpath'");
    }
    return List.copyOf(entries);
  }

  private static Optional<Path> variable(String name, BatchJob.Launch launch) {
    return Optional.ofNullable(launch.environment().getOrDefault(name, System.getenv(name)))
        .filter(value -> !value.isEmpty())
        .map(value -> Path.of(value).toAbsolutePath());
  }

  /** There, or on the site's class path. */
  private static boolean hasPig(List<Path> entries) throws IOException {
    List<URL> urls = new ArrayList<>();
    for (Path entry : entries) {
      urls.add(entry.toUri().toURL());
    }
    try (URLClassLoader loader = new URLClassLoader(urls.toArray(URL[]::new))) {
      return loader.getResource(MAIN.replace('.', '/') + ".class") != null;
    }
  }
}
