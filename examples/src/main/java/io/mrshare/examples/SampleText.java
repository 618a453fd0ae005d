package io.mrshare.examples;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Made-up text whose words are as unevenly frequent as a language's. The same seed gives the same
 * text.
 */
public final class SampleText {
  private static final int VOCABULARY = 50_000;
  private static final String LETTERS = "etaoinshrdlcumwfgypbvkjxqz";

  private final Random random;
  private final String[] words = new String[VOCABULARY];

  public SampleText(long seed) {
    random = new Random(seed);
    for (int rank = 0; rank < words.length; rank++) {
      StringBuilder word = new StringBuilder();
      for (int left = 1 + (int) Math.log(rank + 1.0) / 2 + random.nextInt(3); left > 0; left--) {
        word.append(LETTERS.charAt((int) (Math.pow(random.nextDouble(), 1.7) * LETTERS.length())));
      }
      words[rank] = word.toString();
    }
  }

  /** Writes whole lines until the file has at least this size. */
  public void write(Path file, long bytes) throws IOException {
    try (java.io.Writer out = Files.newBufferedWriter(file)) {
      for (long written = 0; written < bytes; ) {
        String line =
            IntStream.range(0, 1 + random.nextInt(14))
                .mapToObj(i -> words[(int) Math.pow(VOCABULARY, random.nextDouble()) - 1])
                .collect(Collectors.joining(" ", "", "\n"));
        out.write(line);
        written += line.length();
      }
    }
  }
}
