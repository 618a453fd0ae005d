package io.mrshare.analysis;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.text.ParsePosition;
import java.text.SimpleDateFormat;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Date;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collector;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Mapper;

/** Functions that must not be split, whose state is where only the library's behaviour shows it. */
final class Subtle {
  private Subtle() {}

  @Expect("keeps state in field first")
  static final class ComparesAndSets extends Each {
    private final AtomicBoolean first = new AtomicBoolean(true);

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(first.compareAndSet(true, false), line);
    }
  }

  @Expect("keeps state in field bits")
  static final class ClearsOneBit extends Each {
    private final BitSet bits = new BitSet();

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      bits.clear(0);
      bits.set(line.length());
      out.write(bits.cardinality(), line);
    }
  }

  @Expect("calls StringBuilder.capacity, which cannot be analysed")
  static final class AsksForCapacity extends Each {
    private final StringBuilder builder = new StringBuilder();

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      builder.setLength(0);
      out.write(builder.append(line).capacity(), line);
    }
  }

  @Expect("calls LinkedHashMap, which cannot be analysed")
  static final class InAccessOrder extends Each {
    private final Map<String, String> recent = new LinkedHashMap<>(4, 1, true);

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(recent.get(line), recent);
    }
  }

  @Expect("keeps state in field format")
  static final class ParsesAZone extends Each {
    private final SimpleDateFormat format = new SimpleDateFormat("HH z", Locale.US);

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(format.format(new Date(0)), format.parse(line, new ParsePosition(0)));
    }
  }

  @Expect("keeps state in field counts")
  static final class ChangesEntriesInACallback extends Each {
    private final Map<String, Integer> counts = new HashMap<>();

    @Override
    void each(String line, Context out) {
      counts.entrySet().stream().forEach(entry -> entry.setValue(entry.getValue() + 1));
    }
  }

  @Expect("keeps state in field counts")
  static final class ChangesEntriesOfACopy extends Each {
    private final Map<String, Integer> counts = new HashMap<>();

    @Override
    void each(String line, Context out) {
      Map.Entry<String, Integer> entry = counts.entrySet().stream().toList().get(0);
      entry.setValue(entry.getValue() + 1);
    }
  }

  @Expect("keeps state in field all")
  static final class CollectsIntoAField extends Each {
    private final List<String> all = new ArrayList<>();
    private final Collector<String, ?, List<String>> collector = Collectors.toCollection(() -> all);

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(Stream.of(line).collect(collector).size(), line);
    }
  }

  @Expect("keeps state in field names")
  static final class HandsOverItsIterator extends Each {
    private final Iterator<String> names = List.of("a", "b").iterator();

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      Iterable<String> rest = () -> names;
      out.write(String.join(",", rest), line);
    }
  }

  @Expect("keeps state in field bytes")
  static final class WritesThroughABuffer extends Each {
    private final byte[] bytes = new byte[64];

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      ByteBuffer.wrap(bytes).putInt(line.length(), 1);
      out.write(Arrays.hashCode(bytes), line);
    }
  }

  @Expect("keeps state in field list")
  static final class OverridesClear extends Each {
    private final List<String> list =
        new ArrayList<>() {
          @Override
          public void clear() {
            removeIf(String::isEmpty);
          }
        };

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      list.clear();
      list.add(line);
      out.write(list.size(), line);
    }
  }

  @Expect("keeps state in field number")
  static final class ExtendsAStatelessClass extends Each {
    private final BigDecimal number =
        new BigDecimal(0) {
          private int asked;

          @Override
          public int intValue() {
            return asked++;
          }
        };

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      out.write(number.intValue(), line);
    }
  }

  @Expect("keeps state in field cell")
  static final class SetsOnlyAClone extends Each {
    private final Cell cell = new Cell();

    @Override
    void each(String line, Context out) throws IOException, InterruptedException {
      cell.copy().count = 0;
      out.write(cell.count++, line);
    }

    static final class Cell implements Cloneable {
      int count;

      Cell copy() throws IOException {
        try {
          return (Cell) super.clone();
        } catch (CloneNotSupportedException e) {
          throw new IOException(e);
        }
      }
    }
  }

  @Expect("uses a reused buffer without its length")
  static final class AsksForTheLengthInVain extends Mapper<Object, Text, Object, Object> {
    @Override
    protected void map(Object key, Text line, Context context)
        throws IOException, InterruptedException {
      context.write(line.getLength(), Arrays.hashCode(line.getBytes()));
    }
  }

  @Expect("uses a reused buffer without its length")
  static final class LooksIntoAnEmptyLine extends Mapper<Object, Text, Object, Object> {
    @Override
    protected void map(Object key, Text line, Context context)
        throws IOException, InterruptedException {
      context.write(line.charAt(0), line);
    }
  }
}
