package io.mrshare.analysis;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileInputStream;
import java.io.FileReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.LineNumberReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.StringReader;
import java.io.StringWriter;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.math.RoundingMode;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CodingErrorAction;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.text.MessageFormat;
import java.text.Normalizer;
import java.text.NumberFormat;
import java.text.ParsePosition;
import java.text.SimpleDateFormat;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.Month;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Date;
import java.util.DoubleSummaryStatistics;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.HexFormat;
import java.util.IdentityHashMap;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.Random;
import java.util.Scanner;
import java.util.SplittableRandom;
import java.util.Stack;
import java.util.StringJoiner;
import java.util.StringTokenizer;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.Vector;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.logging.Level;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.Adler32;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.logging.impl.NoOpLog;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.io.ArrayWritable;
import org.apache.hadoop.io.BooleanWritable;
import org.apache.hadoop.io.ByteWritable;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.DataInputBuffer;
import org.apache.hadoop.io.DataOutputBuffer;
import org.apache.hadoop.io.DoubleWritable;
import org.apache.hadoop.io.FloatWritable;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.MapWritable;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.io.ShortWritable;
import org.apache.hadoop.io.SortedMapWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.VIntWritable;
import org.apache.hadoop.io.VLongWritable;
import org.apache.hadoop.mapred.Counters;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.TaskAttemptID;
import org.apache.hadoop.mapreduce.lib.input.FileSplit;
import org.apache.hadoop.util.LineReader;
import org.slf4j.helpers.NOPLogger;

/** Makers of objects on which the listed methods are tried. Each makes an equal, new one. */
final class Samples {
  private final Path file;
  private final List<Callable<Object>> makers = new ArrayList<>();
  private final Map<Class<?>, List<Callable<Object>>> byType = new HashMap<>();
  private final List<Class<?>> made = new ArrayList<>();

  /** For the latest views, what they are views of. */
  private final Map<Object, Object> sources = new IdentityHashMap<>();

  private record Point(int x) {}

  Samples(Path folder) throws Exception {
    file = Files.write(folder.resolve("lines"), bytes());
    addConstants();
    addArrays();
    addCollections();
    addUtilities();
    addStreams();
    addHadoops();
    for (Callable<Object> maker : makers) {
      made.add(maker.call().getClass());
    }
  }

  /** All that are of this class. */
  List<Callable<Object>> of(Class<?> type) {
    return byType.computeIfAbsent(
        type,
        key -> {
          Class<?> boxed = MethodType.methodType(type).wrap().returnType();
          List<Callable<Object>> found = new ArrayList<>();
          for (int i = 0; i < makers.size(); i++) {
            if (boxed.isAssignableFrom(made.get(i))) {
              found.add(makers.get(i));
            }
          }
          if (type.isAnnotationPresent(FunctionalInterface.class)) {
            found.add(() -> function(type));
          } else if (found.isEmpty() && type.isEnum()) {
            found.add(() -> type.getEnumConstants()[0]);
          } else if (found.isEmpty() && type.isArray()) {
            found.add(() -> Array.newInstance(type.getComponentType(), 0));
          }
          return found;
        });
  }

  /** Null for a type of which there is no sample. An Object is mostly an element. */
  Object argument(Class<?> type, Random random) throws Exception {
    if (type == Collection.class && random.nextBoolean()) {
      // Enough to make a hash table grow.
      return IntStream.range(0, random.nextInt(40)).mapToObj(i -> new Text("n" + i)).toList();
    } else if (type == Object.class) {
      return switch (random.nextInt(8)) {
        case 0 -> List.of("a", new Date(0), elements()).get(random.nextInt(3));
        case 1, 2, 3 -> new Text("n" + random.nextInt(100));
        default -> elements().get(random.nextInt(3));
      };
    }
    List<Callable<Object>> fitting = of(type);
    return fitting.isEmpty() ? null : fitting.get(random.nextInt(fitting.size())).call();
  }

  Object sourceOf(Object view) {
    return sources.remove(view);
  }

  private void addConstants() {
    Instant instant = Instant.ofEpochSecond(86_400);
    ZonedDateTime zoned = instant.atZone(ZoneOffset.UTC);
    Stream.of(
            List.of(0, 0, 1, 1, 2, 3, 10, 0L, 1L, 2L, 1.5, 1.5f, (short) 1, (byte) 1, 'a', true),
            List.of(false, "a", "b", "", "1", "10", "a b,a", "UTF-8", "MD5", "UTC", "yyyy", "Z"),
            List.of("MONDAY", "MAY", "UP", "DAYS", "ARABIC", "DIGIT ONE", "PT1S", "P1D", "2020"),
            List.of("2020-01", "10:15", "2020-01-02", "2020-01-02T10:15", "2020-01-02T10:15:00Z"),
            List.of(new UUID(1, 2), new UUID(1, 2).toString(), "job_1_1", "attempt_1_1_m_1_1"),
            List.of(file, file.toString(), file.toFile(), file.getParent().toFile(), file.toUri()),
            List.of("precision=1 roundingMode=UP", Object[].class),
            List.of(Text.class, DayOfWeek.class, Locale.US, UTF_8, Pattern.compile("(?<a>a)")),
            List.of(BigDecimal.TEN, BigInteger.TEN, MathContext.DECIMAL32, RoundingMode.UP),
            List.of(instant, zoned, zoned.toLocalDate(), zoned.toLocalTime(), ZoneOffset.UTC),
            List.of(zoned.toLocalDateTime(), zoned.toOffsetDateTime(), YearMonth.of(2020, 1)),
            List.of(Year.of(2020), Duration.ofNanos(5), Period.ofDays(1), DayOfWeek.MONDAY),
            List.of(Month.MAY, ChronoUnit.DAYS, ChronoUnit.SECONDS, ChronoField.YEAR),
            List.of(DateTimeFormatter.ISO_DATE_TIME, DateTimeFormatter.ISO_DATE),
            List.of(DateTimeFormatter.ISO_TIME, DateTimeFormatter.ofPattern("yyyy-MM")),
            List.of(TimeUnit.NANOSECONDS, Character.UnicodeBlock.ARABIC, Normalizer.Form.NFC),
            List.of(OptionalInt.of(1), OptionalLong.of(1), OptionalDouble.of(1), HexFormat.of()),
            List.of(Base64.getEncoder(), Base64.getDecoder(), CodingErrorAction.REPLACE),
            List.of(Thread.currentThread(), new PrintStream(OutputStream.nullOutputStream())),
            List.of(NOPLogger.NOP_LOGGER, new NoOpLog(), Level.FINEST, NullWritable.get()),
            List.of(java.util.logging.Logger.getLogger("samples"), new Point(1)),
            List.of(org.apache.log4j.Logger.getLogger("samples")),
            List.of(new org.apache.hadoop.fs.Path(file.toUri())))
        .<Object>flatMap(List::stream)
        .forEach(constant -> makers.add(() -> constant));
  }

  private void addArrays() {
    add(
        Samples::bytes,
        () -> new byte[4],
        () -> "YWJj".getBytes(UTF_8),
        () -> new char[] {'2', '1'});
    add(() -> new int[] {2, 1}, () -> new long[] {2, 1}, () -> new double[] {2, 1});
    add(() -> new float[] {2, 1}, () -> new short[] {2, 1}, () -> new boolean[] {true, false});
    add(() -> elements().toArray(Text[]::new), () -> new String[] {"b", "a"}, () -> new Object[4]);
  }

  private void addCollections() {
    List<Supplier<Collection<Text>>> collections =
        List.of(
            ArrayList::new,
            LinkedList::new,
            ArrayDeque::new,
            PriorityQueue::new,
            Vector::new,
            Stack::new,
            HashSet::new,
            LinkedHashSet::new,
            TreeSet::new,
            () -> Collections.synchronizedList(new ArrayList<>()));
    for (Supplier<Collection<Text>> empty : collections) {
      Callable<Collection<Text>> filled =
          () -> {
            Collection<Text> collection = empty.get();
            collection.addAll(elements());
            return collection;
          };
      add(filled::call, () -> view(filled.call(), Collection::iterator));
    }
    List<Supplier<Map<? super Text, ? super Text>>> maps =
        List.of(
            HashMap::new,
            LinkedHashMap::new,
            TreeMap::new,
            Hashtable::new,
            Properties::new,
            ConcurrentHashMap::new,
            MapWritable::new,
            SortedMapWritable<Text>::new);
    for (Supplier<Map<? super Text, ? super Text>> empty : maps) {
      Callable<Map<?, ?>> filled =
          () -> {
            Map<? super Text, ? super Text> map = empty.get();
            elements().forEach(element -> map.put(element, new Text("value")));
            return map;
          };
      add(filled::call, () -> filled.call().keySet(), () -> filled.call().values());
      add(() -> filled.call().entrySet().iterator().next());
    }
    add(() -> List.copyOf(elements()), () -> Arrays.asList(new Text("a"), new Text("b")));
    add(() -> elements().subList(0, 2), () -> new ArrayList<>(List.of("b", "a")));
    add(() -> EnumSet.of(DayOfWeek.MONDAY), () -> new EnumMap<>(Map.of(DayOfWeek.MONDAY, 1)));
    add(() -> new AbstractMap.SimpleEntry<>(new Text("a"), new Text("b")));
    add(() -> new AbstractMap.SimpleImmutableEntry<>(new Text("a"), new Text("b")));
    add(() -> view(elements(), list -> list.listIterator(1)), () -> elements().spliterator());
    add(() -> view(elements(), Collections::enumeration), () -> view(elements(), List::stream));
    add(() -> view(elements(), list -> list.stream().iterator()));
    add(() -> view(new int[] {2, 1}, Arrays::stream), () -> view(new long[] {2}, Arrays::stream));
    add(() -> view(new double[] {2, 1}, Arrays::stream), () -> BitSet.valueOf(new long[] {6}));
    add(Comparator::naturalOrder, () -> Optional.of(new Text("a")), Collectors::toList);
    add(() -> (IntFunction<Object[]>) Object[]::new, () -> (Function<?, ?>) Optional::ofNullable);
  }

  private void addUtilities() {
    add(Object::new, () -> new StringBuilder("ab a"), () -> new StringBuffer("ab a"));
    add(() -> new IOException("a"), () -> new AssertionError("a"), () -> new Scanner("a 1"));
    add(IntSummaryStatistics::new, LongSummaryStatistics::new, DoubleSummaryStatistics::new);
    add(() -> new StringTokenizer("a b"), () -> new StringJoiner(",").add("a"));
    add(() -> new Random(1), () -> new SplittableRandom(1), () -> new Date(86_400_000));
    add(() -> TimeZone.getTimeZone("UTC"), () -> new GregorianCalendar(2020, 1, 2));
    add(AtomicBoolean::new, AtomicInteger::new, AtomicLong::new, LongAdder::new);
    add(() -> new AtomicReference<>(new Text("a")), CRC32::new, CRC32C::new, Adler32::new);
    add(() -> MessageDigest.getInstance("MD5"), () -> MessageDigest.getInstance("SHA-256"));
    add(() -> new DecimalFormat("0.0"), () -> NumberFormat.getInstance(Locale.US));
    add(DecimalFormatSymbols::new, () -> new ParsePosition(0), () -> new MessageFormat("{0}"));
    add(() -> new SimpleDateFormat("yyyy"), UTF_8::newDecoder, UTF_8::newEncoder);
    add(
        () -> {
          Matcher matcher = Pattern.compile("(?<a>a)").matcher("b a a");
          return matcher.find() ? matcher : null;
        });
  }

  private void addStreams() {
    add(Samples::input, () -> new DataInputStream(input()), () -> new BufferedInputStream(input()));
    add(() -> new StringReader("a\nb"), () -> new InputStreamReader(input(), UTF_8));
    add(() -> new LineNumberReader(new StringReader("a\nb")), StringWriter::new);
    add(() -> new FileReader(file.toFile(), UTF_8), () -> new FileInputStream(file.toFile()));
    add(ByteArrayOutputStream::new, () -> new DataOutputStream(new ByteArrayOutputStream()));
    add(() -> view(bytes(), ByteBuffer::wrap), () -> CharBuffer.wrap(new char[] {'a', 'b'}));
    add(Samples::compressed, () -> new GZIPInputStream(compressed()));
    add(() -> new DataInputStream(new ByteArrayInputStream(new byte[8])));
  }

  private void addHadoops() throws IOException {
    org.apache.hadoop.fs.Path path = new org.apache.hadoop.fs.Path(file.toUri());
    FileSystem local = FileSystem.getLocal(new Configuration());
    add(() -> local, () -> new FileStatus(1, false, 1, 1, 1, path), () -> local.open(path));
    add(() -> settings(new Configuration(false)), () -> settings(new JobConf(false)));
    add(() -> new Text("ab"), () -> new BytesWritable(bytes()), () -> new IntWritable(1));
    add(LongWritable::new, VIntWritable::new, VLongWritable::new, ShortWritable::new);
    add(ByteWritable::new, FloatWritable::new, DoubleWritable::new, BooleanWritable::new);
    add(() -> new ArrayWritable(Text.class, elements().toArray(Text[]::new)));
    add(DataOutputBuffer::new, DataInputBuffer::new, Text.Comparator::new);
    add(() -> new LineReader(input(), 16), () -> new Counters().findCounter("a", "b"));
    add(() -> new FileSplit(path, 0, 1, new String[0]));
    add(() -> new org.apache.hadoop.mapred.FileSplit(path, 0, 1, new String[0]));
    add(Samples::attempt, () -> attempt().getTaskID(), () -> attempt().getJobID());
  }

  @SafeVarargs
  private void add(Callable<Object>... more) {
    makers.addAll(List.of(more));
  }

  private <S> Object view(S source, Function<S, Object> maker) {
    Object view = maker.apply(source);
    if (sources.size() > 100) {
      sources.clear();
    }
    sources.put(view, source);
    return view;
  }

  private static List<Text> elements() {
    return new ArrayList<>(List.of(new Text("b"), new Text("a"), new Text("c")));
  }

  /** As a length, in any encoding, it is small. */
  private static byte[] bytes() {
    return new byte[] {0, 0, 0, 2, 'a', 'b', 0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
  }

  private static InputStream input() {
    return new ByteArrayInputStream(bytes());
  }

  private static InputStream compressed() throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(bytes());
    }
    return new ByteArrayInputStream(packed.toByteArray());
  }

  private static Configuration settings(Configuration conf) {
    conf.set("a", "1");
    conf.set("b", "${a}");
    return conf;
  }

  private static TaskAttemptID attempt() {
    return TaskAttemptID.forName("attempt_1_1_m_1_1");
  }

  /** It changes nothing: what a job's callbacks change, the analysis finds in their own code. */
  private static Object function(Class<?> type) {
    return Proxy.newProxyInstance(
        Samples.class.getClassLoader(),
        new Class<?>[] {type},
        (proxy, method, arguments) -> {
          Class<?> result = method.getReturnType();
          if (method.isDefault()) {
            return InvocationHandler.invokeDefault(proxy, method, arguments);
          } else if (result == String.class) {
            return "function";
          } else if (result == Object.class) {
            return arguments == null ? new Text("supplied") : arguments[0];
          }
          return result.isPrimitive() && result != void.class
              ? Array.get(Array.newInstance(result, 1), 0)
              : null;
        });
  }
}
