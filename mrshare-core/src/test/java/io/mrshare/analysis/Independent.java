package io.mrshare.analysis;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.text.DecimalFormat;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.StringTokenizer;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapreduce.Counter;
import org.apache.hadoop.mapreduce.Reducer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Functions that may be split. */
public final class Independent {
  private Independent() {}

  public static final class WordCount extends Each {
    private static final IntWritable ONE = new IntWritable(1);
    private static final Logger LOG = LoggerFactory.getLogger(WordCount.class);
    private final Text word = new Text();

    enum Seen {
      WORDS
    }

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      for (StringTokenizer words = new StringTokenizer(line); words.hasMoreTokens(); ) {
        word.set(words.nextToken());
        LOG.debug("{} in {}", word, line);
        out.write(word, ONE);
        out.getCounter(Seen.WORDS).increment(1);
      }
    }
  }

  static final class Scratch extends Each {
    private static final Text SHARED = new Text();
    private final Pair pair = new Pair();
    private final StringBuilder builder = new StringBuilder();
    private final List<String> parts = new ArrayList<>();
    private final Matcher matcher = Pattern.compile("\\w+").matcher("");
    private String last;

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      last = line.trim();
      builder.setLength(0);
      parts.clear();
      matcher.reset(last);
      while (matcher.find()) {
        parts.add(matcher.group());
      }
      parts.forEach(part -> builder.append(part).append(' '));
      pair.set(builder.toString(), parts.size());
      SHARED.set(last);
      out.write(SHARED, pair);
    }
  }

  static final class LooksUp extends Each {
    private static Pattern separator;
    private final Map<String, Pair> table = new HashMap<>();
    private final Set<String> stop = new HashSet<>(Arrays.asList("a", "the"));
    private Step step;
    private Counter misses;

    @Override
    protected void setup(Context context) throws IOException {
      Configuration conf = context.getConfiguration();
      separator = Pattern.compile(conf.get("separator"));
      step = conf.getBoolean("lower", false) ? text -> text.toLowerCase(Locale.ROOT) : String::trim;
      misses = context.getCounter("table", "misses");
      try (BufferedReader lines =
          new BufferedReader(
              new InputStreamReader(
                  FileSystem.get(conf).open(new Path(context.getCacheFiles()[0])), UTF_8))) {
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
          table.computeIfAbsent(line, key -> new Pair()).set(line, table.size());
        }
      }
    }

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      List<String> words =
          separator
              .splitAsStream(line)
              .map(step::apply)
              .filter(word -> !stop.contains(word))
              .collect(Collectors.toList());
      Collections.sort(words);
      for (String word : words) {
        if (table.containsKey(word)) {
          out.write(word + table.get(word).number, table.get(word));
        } else {
          misses.increment(1);
        }
      }
      for (Map.Entry<String, Pair> entry : table.entrySet()) {
        out.write(entry.getKey(), out.getConfiguration().get("suffix"));
      }
    }

    @Override
    protected void cleanup(Context context) {
      table.clear();
    }
  }

  static final class CountsWithinARecord extends Each {
    record Count(String word, int times) {}

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      Map<String, int[]> counts = new TreeMap<>();
      for (String word : line.split(" ")) {
        counts.computeIfAbsent(word, key -> new int[1])[0] += depth(word);
      }
      for (Map.Entry<String, int[]> count : counts.entrySet()) {
        out.write(new Count(count.getKey(), count.getValue()[0]), null);
      }
      Thread.sleep(1);
    }

    private static int depth(String word) {
      return word.isEmpty() ? 0 : 1 + depth(word.substring(1));
    }
  }

  static final class ChangesOnlyItsOwnObjects extends Each {
    private static final DateTimeFormatter DAY = DateTimeFormatter.ofPattern("yyyy-MM-dd");
    private static final List<String> NAMES = Arrays.asList("b", "a");
    private final DecimalFormat twoPlaces = new DecimalFormat("0.00");
    private final double[] weights = {1, 2};

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      List<String> names = NAMES.stream().filter(line::contains).collect(Collectors.toList());
      names.add(LocalDate.parse(line, DAY).plusDays(1).format(DAY));
      double[] scaled = weights.clone();
      scaled[0] *= line.length();
      Arrays.sort(scaled);
      AtomicBoolean first = new AtomicBoolean(true);
      for (String name : NAMES) {
        out.write(first.compareAndSet(true, false), name + twoPlaces.format(scaled[0]));
      }
      out.write(String.join(",", names), String.format("%s", NAMES));
    }
  }

  static final class Sorts extends Reducer<Text, Each.Pair, Text, Each.Pair> {
    private final Each.Pair best = new Each.Pair();

    @Override
    protected void reduce(Text key, Iterable<Each.Pair> values, Context context)
        throws IOException, InterruptedException {
      List<Each.Pair> all = new ArrayList<>();
      for (Each.Pair value : values) {
        all.add(WritableUtils.clone(value, context.getConfiguration()));
      }
      all.sort(Comparator.comparingInt(pair -> pair.number));
      best.set(all.get(0).word.toString(), all.size());
      context.write(key, best);
    }
  }
}
