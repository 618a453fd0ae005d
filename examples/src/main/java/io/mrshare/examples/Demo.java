package io.mrshare.examples;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.util.RunJar;
import org.apache.hadoop.util.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * Runs Hadoop's example programs over one input, through MRShare and on stock Hadoop, and compares.
 */
public final class Demo {
  private static final String LOGGING = "logging.properties";
  private static final Pattern BYTES_READ =
      Pattern.compile("completed successfully.*?Bytes Read=(\\d+)", Pattern.DOTALL);
  private static final List<Program> PROGRAMS =
      List.of(
          new Program("words", "wordcount"),
          new Program("mean", "wordmean"),
          new Program("median", "wordmedian"),
          new Program("deviation", "wordstandarddeviation"),
          new Program("long-words", "grep", "\\w{8,}"),
          new Program("t-words", "grep", "\\bt\\w+"));

  private final Path product;
  private final Path programs;
  private final Path work;
  private final Map<String, String> settings = new LinkedHashMap<>();
  private volatile @Nullable Process running;

  private record Program(String name, String command, List<String> extra) {
    Program(String name, String command, String... extra) {
      this(name, command, List.of(extra));
    }
  }

  private Demo(Path product, Path examples, List<String> userSettings) throws IOException {
    this.product = product;
    programs = examples.resolve("target/hadoop-mapreduce-examples.jar");
    work = Files.createTempDirectory("mrshare-demo-");
    // Stock's bytes are read from its drivers' logs, whatever the site's logging is.
    Files.writeString(
        work.resolve(LOGGING),
        """
        log4j.rootLogger=INFO,err
        log4j.appender.err=org.apache.log4j.ConsoleAppender
        log4j.appender.err.target=System.err
        log4j.appender.err.layout=org.apache.log4j.SimpleLayout
        """);
    settings.put("mapreduce.input.fileinputformat.input.dir.recursive", "true");
    userSettings.stream()
        .map(setting -> setting.split("=", 2))
        .forEach(pair -> settings.put(pair[0], pair[1]));
    settings.put("mapreduce.framework.name", "local");
    settings.put("fs.defaultFS", "file:///");
  }

  /** The arguments are mrshare.jar, the examples folder, the input or empty text, and settings. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Optional<Path> input = Optional.of(args[2]).filter(path -> !path.isEmpty()).map(Path::of);
    if (input.isPresent() && !(Files.isReadable(input.get()) && sizeOf(input.get()) > 0)) {
      System.err.println(
          "mrshare: --input "
              + input.get()
              + (Files.isReadable(input.get())
                  ? " holds no text"
                  : " does not exist or cannot be read"));
      System.exit(2);
    }
    Demo demo = new Demo(Path.of(args[0]), Path.of(args[1]), List.of(args).subList(3, args.length));
    Thread cleanUp = new Thread(demo::cleanUp);
    Runtime.getRuntime().addShutdownHook(cleanUp);
    if (!demo.run(input)) {
      try {
        Runtime.getRuntime().removeShutdownHook(cleanUp);
      } catch (IllegalStateException interrupted) {
        // The JVM is exiting, and the hook is removing the files.
        return;
      }
      System.out.println("The outputs and logs are kept in " + demo.work);
      System.exit(1);
    }
  }

  private boolean run(Optional<Path> given) throws IOException, InterruptedException {
    Path input = work.resolve("input");
    if (given.isPresent()) {
      // Under a plain name, because Hadoop gives commas and brackets in a path a meaning.
      Files.createSymbolicLink(input, given.get().toAbsolutePath());
    } else {
      SampleText text = new SampleText(1);
      for (int file = 0; file < 2; file++) {
        text.write(Files.createDirectories(input).resolve("text-" + file + ".txt"), 10_000_000);
      }
    }
    System.out.printf(
        Locale.ROOT,
        "%d of Hadoop's example programs over %s of text%n%nThrough MRShare:%n",
        PROGRAMS.size(),
        size(sizeOf(input)));
    long start = System.nanoTime();
    if (!runMerged()) {
      return false;
    }
    double mergedSeconds = (System.nanoTime() - start) / 1e9;
    System.out.printf("%nOn stock Hadoop, one after another:%n");
    start = System.nanoTime();
    long stockBytes = 0;
    for (Program program : PROGRAMS) {
      OptionalLong read = runStock(program);
      if (read.isEmpty()) {
        return false;
      }
      stockBytes += read.getAsLong();
    }
    return compare(mergedSeconds, (System.nanoTime() - start) / 1e9, stockBytes);
  }

  private boolean runMerged() throws IOException, InterruptedException {
    List<Map<String, Object>> jobs =
        PROGRAMS.stream()
            .map(
                program ->
                    Map.of(
                        "name",
                        program.name,
                        "jar",
                        programs.toString(),
                        "args",
                        arguments(program, List.of(), "merged")))
            .toList();
    new ObjectMapper().writeValue(work.resolve("batch.json").toFile(), Map.of("jobs", jobs));
    List<String> args = new ArrayList<>(List.of("run", "batch.json", "--report", "report"));
    args.addAll(options());
    return execute(yarnJar(product, args).inheritIO()) == 0;
  }

  /** Returns the bytes that its maps read, if it succeeded. */
  private OptionalLong runStock(Program program) throws IOException, InterruptedException {
    Path log = work.resolve(program.name + ".log");
    int status =
        execute(
            yarnJar(programs, arguments(program, options(), "stock"))
                .redirectErrorStream(true)
                .redirectOutput(log.toFile()));
    System.out.println("  " + program.name + (status == 0 ? " succeeded" : " failed"));
    return status != 0
        ? OptionalLong.empty()
        : OptionalLong.of(
            BYTES_READ
                .matcher(Files.readString(log, StandardCharsets.ISO_8859_1))
                .results()
                .mapToLong(match -> Long.parseLong(match.group(1)))
                .sum());
  }

  private boolean compare(double mergedSeconds, double stockSeconds, long stockBytes)
      throws IOException {
    JsonNode groups =
        new ObjectMapper().readTree(work.resolve("report/report.json").toFile()).get("groups");
    long mergedBytes = 0;
    System.out.printf("%nGroups:%n");
    for (JsonNode group : groups) {
      List<String> members = new ArrayList<>();
      group.get("members").forEach(member -> members.add(member.asText()));
      mergedBytes += group.get("bytesRead").asLong();
      System.out.printf(
          Locale.ROOT,
          "  %10s %6.1f s  %s%n",
          size(group.get("bytesRead").asLong()),
          group.get("seconds").asDouble(),
          String.join(" ", members));
    }
    String row = "%-9s %12s %9.1f s%n";
    System.out.printf("%n%-9s %12s %11s%n", "", "bytes read", "time");
    System.out.printf(Locale.ROOT, row, "MRShare", size(mergedBytes), mergedSeconds);
    System.out.printf(Locale.ROOT, row, "stock", size(stockBytes), stockSeconds);
    Set<Path> files = new TreeSet<>(filesIn(work.resolve("stock")));
    files.addAll(filesIn(work.resolve("merged")));
    List<Path> different = new ArrayList<>();
    for (Path file : files) {
      Path stock = work.resolve("stock").resolve(file);
      Path merged = work.resolve("merged").resolve(file);
      if (!Files.exists(stock) || !Files.exists(merged) || Files.mismatch(stock, merged) >= 0) {
        different.add(file);
      }
    }
    System.out.printf(
        "%n%s%n",
        different.isEmpty()
            ? "All " + files.size() + " output files are identical."
            : "These outputs DIFFER: " + different);
    return different.isEmpty();
  }

  private List<String> options() {
    return settings.entrySet().stream().map(setting -> "-D" + setting).toList();
  }

  private static List<String> arguments(Program program, List<String> options, String folder) {
    return Stream.of(
            List.of(program.command),
            options,
            List.of("input", folder + "/" + program.name),
            program.extra)
        .flatMap(List::stream)
        .toList();
  }

  /** What {@code yarn jar} does. */
  private ProcessBuilder yarnJar(Path jar, List<String> args) {
    List<String> command =
        new ArrayList<>(
            List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString()));
    command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
    // Stock Hadoop must not have MRShare on its class path.
    String hadoop =
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator, -1))
            .filter(entry -> !Path.of(entry).normalize().equals(product.normalize()))
            .collect(Collectors.joining(File.pathSeparator));
    command.addAll(
        List.of(
            "-Dlog4j.configuration=" + work.resolve(LOGGING).toUri(),
            "-cp",
            hadoop,
            RunJar.class.getName(),
            jar.toString()));
    command.addAll(args);
    return new ProcessBuilder(command).directory(work.toFile());
  }

  private int execute(ProcessBuilder command) throws IOException, InterruptedException {
    Process process = command.start();
    running = process;
    return process.waitFor();
  }

  private void cleanUp() {
    Process process = running;
    if (process != null) {
      process.destroy();
      process.onExit().join();
    }
    // This deletes the link to the user's input, and does not follow it.
    org.apache.commons.io.FileUtils.deleteQuietly(work.toFile());
  }

  private static List<Path> filesIn(Path folder) throws IOException {
    try (Stream<Path> paths = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
      return paths.filter(Files::isRegularFile).map(folder::relativize).toList();
    }
  }

  private static long sizeOf(Path folder) throws IOException {
    return filesIn(folder).stream().mapToLong(file -> folder.resolve(file).toFile().length()).sum();
  }

  /** As the product prints sizes, whose classes an example does not use. */
  private static String size(long bytes) {
    return StringUtils.TraditionalBinaryPrefix.long2String(bytes, bytes < 1024 ? "B" : "iB", 1);
  }
}
