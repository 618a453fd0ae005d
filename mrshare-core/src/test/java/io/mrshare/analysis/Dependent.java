package io.mrshare.analysis;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.TaskCounter;

/** Functions that must not be split. */
final class Dependent {
  private Dependent() {}

  @Expect("keeps state in field total")
  static class RunningTotal extends Each {
    private long total;

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      total += line.length();
      out.write(line, total);
    }
  }

  @Expect("keeps state in field total")
  static final class Inherits extends RunningTotal {}

  @Expect("keeps state in static field Numbers.next")
  static final class RowNumbers extends Each {
    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(Numbers.take(), line);
    }

    static final class Numbers {
      private static int next;

      static int take() {
        return next++;
      }
    }
  }

  @Expect("keeps state in field top")
  static final class TopK extends Each {
    private final PriorityQueue<String> top = new PriorityQueue<>();

    @Override
    void each(String line, Context out) {
      top.add(line);
    }
  }

  @Expect("keeps state in field last")
  static final class LastLine extends Each {
    private String last;

    @Override
    void each(String line, Context out) {
      last = line;
    }

    @Override
    protected void cleanup(Context context) {
      context.getCounter("last", last).increment(1);
    }
  }

  @Expect("keeps state in field heading")
  static final class SetsSometimes extends Each {
    private final Text heading = new Text();

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      if (line.startsWith("#")) {
        heading.set(line);
      }
      out.write(heading, line);
    }
  }

  @Expect("keeps state in field number")
  static final class SetsUnlessItThrows extends Each {
    private final IntWritable number = new IntWritable();

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      try {
        number.set(Integer.parseInt(line));
      } catch (NumberFormatException e) {
        out.getCounter("bad", "lines").increment(1);
      }
      out.write(line, number);
    }
  }

  @Expect("keeps state in field pair")
  static final class SetsHalf extends Each {
    private final Pair pair = new Pair();

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      pair.word.set(line);
      if (line.isEmpty()) {
        pair.number = 1;
      }
      out.write(line, pair);
    }
  }

  @Expect("keeps state in field")
  static final class Alias extends Each {
    private final Text text = new Text();
    private final List<Text> view = List.of(text);

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(view.toString(), line);
      text.set(line);
    }
  }

  @Expect("keeps state in field slots")
  static final class OneOfMany extends Each {
    private final Text[] slots = new Text[2];

    @Override
    protected void setup(Context context) {
      Arrays.setAll(slots, i -> new Text());
    }

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      slots[line.length() % 2].set(line);
      out.write(slots[0], slots[1]);
    }
  }

  @Expect("keeps state in field seen")
  static final class InALambda extends Each {
    private final Set<String> seen = new HashSet<>();

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(line, Stream.of(line.split(" ")).filter(seen::add).count());
    }
  }

  @Expect("keeps state in field step")
  static final class InACapture extends Each {
    private Step step;

    @Override
    protected void setup(Context context) {
      int[] count = {0};
      step = text -> text + count[0]++;
    }

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(step.apply(line), null);
    }
  }

  @Expect("keeps state in field counts")
  static final class ThroughAView extends Each {
    private final Map<String, Integer> counts = new TreeMap<>(Map.of("a", 0));

    @Override
    void each(String line, Context out) {
      counts.entrySet().forEach(entry -> entry.setValue(entry.getValue() + 1));
    }
  }

  @Expect("keeps state in field random")
  static final class Samples extends Each {
    private final Random random = new Random(1);

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      List<String> words = Arrays.asList(line.split(" "));
      Collections.shuffle(words, random);
      out.write(words, null);
    }
  }

  @Expect("keeps state in field words")
  static final class KeepsCapacity extends Each {
    private final Set<String> words = new HashSet<>();

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      words.clear();
      words.addAll(List.of(line.split(" ")));
      out.write(words, null);
    }
  }

  @Expect("keeps state in its configuration")
  static final class InTheConfiguration extends Each {
    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(out.getConfiguration().get("last"), line);
      out.getConfiguration().set("last", line);
    }
  }

  @Expect("keeps state in static field LoadsAgain.ROWS")
  static final class LoadsAgain extends Each {
    private static final List<String> ROWS = new ArrayList<>();

    @Override
    protected void setup(Context context) {
      ROWS.add("row");
    }

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(line, ROWS.size());
    }
  }

  @Expect("calls Counter.getValue, which cannot be analysed")
  static final class InACounter extends Each {
    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(out.getCounter(TaskCounter.MAP_INPUT_RECORDS).getValue(), line);
    }
  }

  @Expect("writes output in its setup")
  static final class Header extends Mapper<Object, Object, Object, Object> {
    @Override
    protected void setup(Context context) throws IOException, InterruptedException {
      context.write("header", null);
    }
  }

  @Expect("writes output in its cleanup")
  static final class Footer extends Mapper<Object, Object, Object, Object> {
    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      context.write("footer", null);
    }
  }

  @Expect("overrides run")
  static final class Runs extends Mapper<Object, Object, Object, Object> {
    @Override
    public void run(Context context) throws IOException, InterruptedException {
      super.run(context);
    }
  }

  @Expect("calls Mapper.Context.nextKeyValue")
  static final class ReadsAhead extends Each {
    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.nextKeyValue();
    }
  }

  @Expect("writes side files (FileSystem.create)")
  static final class SideFile extends Each {
    @Override
    void each(String line, Context out) throws IOException {
      FileSystem.get(out.getConfiguration()).create(new Path(line)).close();
    }
  }

  @Expect("calls Class.forName, which cannot be analysed")
  static final class Reflects extends Each {
    @Override
    void each(String line, Context out) throws IOException {
      try {
        Class.forName(line);
      } catch (ClassNotFoundException e) {
        throw new IOException(e);
      }
    }
  }

  @Expect("calls UUID.randomUUID in its set-up")
  static final class StampsItsTask extends Each {
    private final String stamp = UUID.randomUUID().toString();

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(stamp, line);
    }
  }

  @Expect("uses a reused buffer without its length")
  static final class ReadsPastTheEnd extends Mapper<Object, Text, Object, Object> {
    @Override
    protected void map(Object key, Text line, Context context)
        throws IOException, InterruptedException {
      context.write(key, new String(line.getBytes(), UTF_8));
    }
  }
}
