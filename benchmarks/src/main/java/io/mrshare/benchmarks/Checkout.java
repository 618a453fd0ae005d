package io.mrshare.benchmarks;

import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.util.RunJar;

/** Where the build has put things, and how to start a JVM on them. */
final class Checkout {
  static final Path ROOT = Path.of(System.getProperty("checkout", "."));
  static final Path PRODUCT = ROOT.resolve("yarn-am/target/mrshare.jar");
  static final Path JOBS = ROOT.resolve("benchmarks/target/mrshare-benchmarks.jar");
  static final Path EXAMPLES = ROOT.resolve("examples/target/hadoop-mapreduce-examples.jar");
  static final Path TEZ = ROOT.resolve("benchmarks/target/tez-lib");
  static final Path PIG = ROOT.resolve("benchmarks/target/pig-lib");
  static final Path WORK = ROOT.resolve("benchmarks/target/work");

  static final Path HOME = WORK.resolve("home");

  private Checkout() {}

  /** A JVM with default options, and {@code first} ahead of Hadoop on its class path. */
  static List<String> java(String first, String mainClass, List<String> args) {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--add-opens=java.base/java.lang=ALL-UNNAMED",
                "-cp",
                first + File.pathSeparator + ROOT.resolve("yarn-am/target/lib") + "/*",
                mainClass));
    command.addAll(args);
    return command;
  }

  static List<String> yarnJar(String site, Path jar, List<String> args) {
    return java(
        site,
        RunJar.class.getName(),
        Stream.concat(Stream.of(jar.toString()), args.stream()).toList());
  }

  /**
   * MRShare's command as its users start it: {@code yarn jar} on a cluster, and otherwise its
   * script.
   */
  static void mrshare(
      Site site, String classPath, List<String> args, Path log, Map<String, String> environment)
      throws IOException, InterruptedException {
    if (site.onYarn) {
      run(yarnJar(classPath, PRODUCT, args), log, environment);
      return;
    }
    Map<String, String> all = new HashMap<>(environment);
    all.putAll(Map.of("JAVA_HOME", System.getProperty("java.home"), "HADOOP_CONF_DIR", classPath));
    run(
        Stream.concat(Stream.of(ROOT.resolve("bin/mrshare").toString()), args.stream()).toList(),
        log,
        all);
  }

  /** Runs a command in the folder of its log, and fails if it does. */
  static void run(List<String> command, Path log, Map<String, String> environment)
      throws IOException, InterruptedException {
    Path folder = Files.createDirectories(requireNonNull(log.getParent()));
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    builder.environment().putAll(environment);
    Process process = builder.start();
    try {
      if (process.waitFor() != 0) {
        throw new IOException("a command failed; see " + log);
      }
    } finally {
      process.destroy();
    }
  }
}
