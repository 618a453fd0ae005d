package io.mrshare.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import java.util.TimerTask;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Wall time, and the CPU and memory of the whole machine, so that daemons and containers count. */
final class Meter {
  private static final double TICKS_PER_SECOND = 100;

  private final long start = System.nanoTime();
  private final long startTicks = busyTicks();
  private final long startMemory = anonymousBytes();
  private final AtomicLong peakMemory = new AtomicLong(startMemory);
  private final java.util.Timer sampler = new java.util.Timer(true);

  Meter() {
    sampler.schedule(
        new TimerTask() {
          @Override
          public void run() {
            peakMemory.accumulateAndGet(anonymousBytes(), Math::max);
          }
        },
        0,
        250);
  }

  Map<Figure, Double> stop() {
    sampler.cancel();
    return new EnumMap<>(
        Map.of(
            Figure.WALL,
            (System.nanoTime() - start) / 1e9,
            Figure.CPU,
            (busyTicks() - startTicks) / TICKS_PER_SECOND,
            Figure.MEMORY,
            (peakMemory.get() - startMemory) / 1e6));
  }

  /** User, nice, system and interrupt time. */
  private static long busyTicks() {
    String[] fields = line("/proc/stat", "cpu ");
    return IntStream.of(1, 2, 3, 6, 7).mapToLong(field -> Long.parseLong(fields[field])).sum();
  }

  private static long anonymousBytes() {
    return Long.parseLong(line("/proc/meminfo", "AnonPages:")[1]) * 1024;
  }

  private static String[] line(String file, String start) {
    try (Stream<String> lines = Files.lines(Path.of(file))) {
      return lines
          .filter(line -> line.startsWith(start))
          .findFirst()
          .orElseThrow()
          .split("\\s+", -1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
