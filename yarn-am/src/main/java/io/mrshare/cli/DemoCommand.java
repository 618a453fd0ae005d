package io.mrshare.cli;

import io.mrshare.process.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * {@code mrshare demo}. The demo is a user of the product like any other, and lives with the
 * examples.
 */
final class DemoCommand {
  static final String USAGE = "demo [--input DIR]";

  private DemoCommand() {}

  static int run(Invocation invocation) throws UsageException, IOException, InterruptedException {
    invocation.expect(USAGE, 0, "--input");
    invocation.configuration();
    Path product = ChildJvm.ownJar();
    // Beside the jar in a release; two folders up in a checkout.
    Path examples =
        Stream.of("examples", "../../examples")
            .map(folder -> product.resolveSibling(folder).normalize())
            .filter(folder -> Files.isRegularFile(folder.resolve("target/mrshare-examples.jar")))
            .findFirst()
            .orElseThrow(
                () ->
                    new UsageException(
                        "the demo needs the examples folder that comes with " + product));
    List<String> args =
        new ArrayList<>(
            List.of(
                product.toString(), examples.toString(), invocation.option("--input").orElse("")));
    invocation.settings().forEach((key, value) -> args.add(key + "=" + value));
    Process demo =
        new ChildJvm()
            .classPath(examples.resolve("target/mrshare-examples.jar"))
            .start("io.mrshare.examples.Demo", args, ProcessBuilder::inheritIO);
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  demo.destroy();
                  demo.onExit().join();
                }));
    return demo.waitFor();
  }
}
