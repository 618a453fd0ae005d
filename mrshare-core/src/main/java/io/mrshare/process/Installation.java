package io.mrshare.process;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What comes with {@code mrshare.jar}: beside it in a release, and in its own module in a checkout.
 */
public final class Installation {
  private Installation() {}

  /** The folder that has {@code file}. In a checkout the jar is two folders below the root. */
  public static Optional<Path> folder(String inRelease, String inCheckout, String file) {
    Path jar = ChildJvm.ownJar();
    return Stream.of(inRelease, "../../" + inCheckout)
        .map(place -> jar.resolveSibling(place).normalize())
        .filter(place -> Files.isRegularFile(place.resolve(file)))
        .findFirst();
  }
}
