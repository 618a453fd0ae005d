package io.mrshare.client.host;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.apache.hadoop.util.RunJar;

/**
 * A jar, unpacked once for all its drivers.
 *
 * @param classPath as {@code yarn jar} has it
 */
record DriverJar(List<URL> classPath, Optional<String> mainClass) {
  static DriverJar unpack(Path jar, Path scratch) throws IOException {
    Path folder = Files.createTempDirectory(scratch, "hadoop-unjar");
    RunJar.unJar(jar.toFile(), folder.toFile(), RunJar.MATCH_ANY);
    List<URL> urls = new ArrayList<>();
    for (File entry :
        Stream.concat(
                Stream.of(folder.toFile(), jar.toFile(), folder.resolve("classes").toFile()),
                Arrays.stream(
                    requireNonNullElse(folder.resolve("lib").toFile().listFiles(), new File[0])))
            .toList()) {
      urls.add(entry.toURI().toURL());
    }
    try (JarFile file = new JarFile(jar.toFile())) {
      return new DriverJar(urls, mainClassOf(file));
    }
  }

  static Optional<String> mainClassOf(JarFile jar) throws IOException {
    return Optional.ofNullable(jar.getManifest())
        .map(manifest -> manifest.getMainAttributes().getValue("Main-Class"));
  }
}
