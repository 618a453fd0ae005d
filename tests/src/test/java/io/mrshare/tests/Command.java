package io.mrshare.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** A process that a test has started, with its output in files. */
final class Command implements AutoCloseable {
  /** Only a guard against a hang. */
  private static final Duration LIMIT = Duration.ofMinutes(15);

  final Process process;
  private final Path out;
  private final Path err;

  /** Output goes to {@code logs} with the endings .out and .err. */
  Command(List<String> command, Path directory, Map<String, String> environment, Path logs)
      throws IOException {
    out = Path.of(logs + ".out");
    err = Path.of(logs + ".err");
    Files.createDirectories(logs.getParent());
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(Files.createDirectories(directory).toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.startsWith("HADOOP_") || name.startsWith("HIVE_"));
    builder.environment().putAll(environment);
    process = builder.start();
  }

  int exitCode() throws InterruptedException {
    if (!process.waitFor(LIMIT.toSeconds(), TimeUnit.SECONDS)) {
      close();
      throw new AssertionError("still running after " + LIMIT + "\n" + output());
    }
    return process.exitValue();
  }

  Command expect(int exitCode) throws InterruptedException {
    assertThat(exitCode()).as(this::output).isEqualTo(exitCode);
    return this;
  }

  /** Waits for something that the running process brings about. */
  void await(Callable<Boolean> condition) throws Exception {
    long start = System.nanoTime();
    while (!condition.call()) {
      assertThat(process.isAlive() && System.nanoTime() - start < LIMIT.toNanos())
          .as(this::output)
          .isTrue();
      Thread.sleep(50);
    }
  }

  String out() {
    return read(out);
  }

  String err() {
    return read(err);
  }

  String output() {
    return out() + err();
  }

  static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    process.destroy();
  }
}
