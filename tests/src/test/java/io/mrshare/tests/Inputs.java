package io.mrshare.tests;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Seeded input files. */
final class Inputs {
  private Inputs() {}

  /** Lines of words, some in other scripts and some lines empty. */
  static String text(long seed, int lines) {
    Random random = new Random(seed);
    List<String> words = new ArrayList<>(List.of("naïve", "Ελλάδα", "日本語"));
    Random spelling = new Random(0);
    while (words.size() < 400) {
      words.add(
          spelling
              .ints(1 + spelling.nextInt(10), 0, 12)
              .mapToObj(letter -> "etaoinshrdlu".substring(letter, letter + 1))
              .collect(Collectors.joining()));
    }
    return IntStream.range(0, lines)
        .mapToObj(
            line ->
                random
                    .ints(random.nextInt(12), 0, words.size())
                    .mapToObj(words::get)
                    .collect(Collectors.joining(" ", "", "\n")))
        .collect(Collectors.joining());
  }

  /** A folder with one file of each of these numbers of lines. */
  static String folder(Path folder, int... lines) throws IOException {
    Files.createDirectories(folder);
    for (int i = 0; i < lines.length; i++) {
      Files.writeString(
          folder.resolve("file-" + i), text(folder.getFileName().hashCode() + i, lines[i]));
    }
    return folder.toString();
  }

  static long size(String folder) {
    return Arrays.stream(new File(folder).listFiles())
        .filter(file -> !file.getName().matches("[._].*"))
        .mapToLong(File::length)
        .sum();
  }
}
