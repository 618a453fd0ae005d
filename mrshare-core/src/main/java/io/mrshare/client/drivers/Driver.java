package io.mrshare.client.drivers;

import io.mrshare.process.ChildJvm;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/**
 * What runs one entry of a batch: a JVM of its own, or a part of one that hosts several.
 *
 * @param blocked whether it waits for a table that another script is using, and so submits nothing
 */
public record Driver(CompletableFuture<Exit> exit, Runnable stop, BooleanSupplier blocked) {
  /**
   * How it ended.
   *
   * @param message the cause of a failure, where the driver can name it; otherwise empty
   * @param unseen whether {@code explain} stopped it before it could change anything
   */
  public record Exit(int status, String message, boolean unseen) {}

  static Driver ended(Exit exit) {
    return new Driver(CompletableFuture.completedFuture(exit), () -> {}, () -> false);
  }

  static Driver of(Process process) {
    return new Driver(
        process.onExit().thenApply(ended -> new Exit(ended.exitValue(), "", false)),
        () -> new Thread(() -> stop(process), "stopper").start(),
        () -> false);
  }

  private static void stop(Process process) {
    try {
      ChildJvm.stop(List.of(process), Duration.ofSeconds(5));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
