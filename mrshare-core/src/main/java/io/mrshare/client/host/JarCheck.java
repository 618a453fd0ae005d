package io.mrshare.client.host;

import io.mrshare.process.SiteClasses;
import io.mrshare.report.Words;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;

/**
 * Looks through a jar for anything by which its driver could notice others in its JVM, or be
 * noticed. A driver cannot be started again, so this is decided before it starts.
 */
public final class JarCheck {
  private static final long MOST_BYTES = 16L << 20;
  private static final Pattern BETWEEN_NAMES = Pattern.compile("[^\\p{javaJavaIdentifierPart}.]+");

  /** Libraries of the site that keep nothing of their callers. */
  private static final Pattern STATELESS_LIBRARY =
      Pattern.compile(
          "(org\\.apache\\.commons\\.(lang3?|io|math3|codec|text|collections4?)|com\\.google\\.common|org\\.(w3c|xml))\\..*");

  private final Map<String, ClassHabits> classes = new TreeMap<>();
  private final Map<List<Object>, Optional<String>> verdicts = new HashMap<>();
  private Optional<String> obstacle = Optional.empty();
  private Optional<String> mainClass = Optional.empty();

  /** Whether it has files that could name classes. */
  private boolean hasSettings;

  public JarCheck(Path jar) {
    try {
      if (Files.size(jar) > MOST_BYTES) {
        obstacle = Optional.of("its jar is too large to look through");
        return;
      }
      try (JarFile file = new JarFile(jar.toFile());
          ZipInputStream in =
              new ZipInputStream(new BufferedInputStream(Files.newInputStream(jar)))) {
        mainClass = DriverJar.mainClassOf(file);
        scan(in);
      }
    } catch (IOException | RuntimeException e) {
      obstacle = Optional.of("its jar cannot be read: " + Words.cause(e));
    }
  }

  /** Why the driver with these arguments and values of settings needs a JVM of its own. */
  public Optional<String> obstacle(List<String> args, Collection<String> values) {
    String main = mainClass.or(() -> args.stream().findFirst()).orElse("").replace('/', '.');
    if (obstacle.isPresent()) {
      return obstacle;
    } else if (!classes.containsKey(main) || ClassHabits.isOnSite(main)) {
      return Optional.of("its main class is not from its jar");
    } else if (args.stream().anyMatch(arg -> arg.matches("--?libjars.*"))) {
      return Optional.of("it has -libjars");
    }
    Set<String> named =
        namesIn(Stream.of(List.of(main), args, values).flatMap(Collection::stream))
            .collect(Collectors.toSet());
    boolean whole = hasSettings || args.stream().anyMatch(arg -> arg.matches("--?conf.*"));
    return verdicts.computeIfAbsent(
        List.of(named, whole),
        same -> {
          Collection<ClassHabits> reached = reachedFrom(named);
          return judge(
              whole || reached.stream().anyMatch(type -> type.loadsByName)
                  ? classes.values()
                  : reached);
        });
  }

  private void scan(ZipInputStream jar) throws IOException {
    for (ZipEntry entry = jar.getNextEntry();
        entry != null && obstacle.isEmpty();
        entry = jar.getNextEntry()) {
      String name = entry.getName();
      if (name.endsWith(".class")) {
        ClassHabits type = new ClassHabits(jar.readAllBytes());
        // Of two classes with one name, either may be the one.
        classes.merge(
            type.name,
            type,
            (first, second) -> {
              first.obstacle = Optional.of("its jar has " + type.name + " twice");
              return first;
            });
      } else if (name.matches("(classes/)?META-INF/services/.+")) {
        obstacle = Optional.of("its jar has " + name);
      } else if (name.startsWith("lib/") && !entry.isDirectory()) {
        scan(new ZipInputStream(jar));
      } else {
        hasSettings |= name.matches("(?!META-INF/).*\\.(xml|properties|ya?ml|json|conf)");
      }
    }
  }

  private Stream<String> namesIn(Stream<String> texts) {
    return texts.flatMap(BETWEEN_NAMES::splitAsStream).filter(classes::containsKey);
  }

  private Collection<ClassHabits> reachedFrom(Set<String> named) {
    Map<String, ClassHabits> reached = new TreeMap<>();
    for (Deque<String> open = new ArrayDeque<>(named); !open.isEmpty(); ) {
      ClassHabits type = classes.get(open.remove());
      if (type != null && reached.put(type.name, type) == null) {
        open.addAll(type.references);
        namesIn(type.texts.stream()).forEach(open::add);
      }
    }
    return reached.values();
  }

  private Optional<String> judge(Collection<ClassHabits> reached) {
    boolean callsByName = reached.stream().anyMatch(type -> type.callsByName);
    return reached.stream()
        .flatMap(type -> type.obstacle.stream())
        .findFirst()
        .or(
            () ->
                reached.stream()
                    .flatMap(type -> type.references.stream())
                    .distinct()
                    .filter(
                        name ->
                            !SiteClasses.isShared(name)
                                && !name.startsWith("org.apache.hadoop.mapred")
                                && !STATELESS_LIBRARY.matcher(name).matches()
                                && ClassHabits.isOnSite(name))
                    .findFirst()
                    .map(name -> "it uses " + name + " from the site's class path"))
        .or(
            () ->
                reached.stream()
                    .flatMap(type -> type.texts.stream())
                    .filter(text -> callsByName && ClassHabits.isRisky(text))
                    .findFirst()
                    .map(name -> "it may call " + name + " by reflection"));
  }
}
