package io.mrshare.tests;

import java.util.ArrayList;
import java.util.List;

/** Ways to hold state in a JDK or Hadoop type, as source text. */
final class StateKinds {
  /**
   * One kind a line: type, initial value, statements that reset it, statements that only seem to,
   * statements that use it, and an expression that shows it. A dash stands for nothing, {@code $}
   * for the field, and {@code line} and {@code n} for the record and its length.
   */
  private static final String TABLE =
      """
      AtomicBoolean | new AtomicBoolean() | $.set(false); | - | boolean b = $.compareAndSet(false, true); | b
      AtomicInteger | new AtomicInteger() | $.set(1); | $.compareAndSet(-1, 0); | $.addAndGet(n); | $.get()
      AtomicLong | new AtomicLong() | - | - | long b = $.compareAndExchange($.get(), n); | b
      AtomicReference<String> | new AtomicReference<>() | $.set(""); | - | String b = $.getAndSet(line); | b
      LongAdder | new LongAdder() | - | - | $.add(n); | $.sum()
      BitSet | new BitSet() | $.clear(); | $.clear(n); | $.flip(n + 1); | $.cardinality()
      StringBuilder | new StringBuilder() | $.setLength(0); | $.setLength(3); | $.insert(0, n); | $
      StringBuffer | new StringBuffer() | $.setLength(0); | $.trimToSize(); | $.append(n); | $.length()
      List<Integer> | new ArrayList<>() | $.clear(); | $.subList(0, 0).clear(); | $.add(n); | $.size()
      Deque<Integer> | new ArrayDeque<>() | $.clear(); | $.pollFirst(); | $.add(n); $.add(0); | $.peek()
      Queue<Integer> | new PriorityQueue<>() | $.clear(); | - | $.offer(-n); | $.peek()
      Set<Integer> | new HashSet<>() | - | $.clear(); | for (int i = 0; i < n; i += 2) $.add(i * 37); | $
      SortedMap<Integer, Integer> | new TreeMap<>() | $.clear(); | $.headMap(0).clear(); | $.merge(n % 3, 1, Integer::sum); | $
      Map<Integer, Integer> | new HashMap<>(Map.of(1, 0)) | - | - | $.entrySet().forEach(e -> e.setValue(e.getValue() + n)); | $
      Map<Integer, Integer> | recent() | - | - | $.get(n % 7); | $.keySet()
      Iterator<Integer> | IntStream.range(0, 9999).boxed().toList().iterator() | - | - | int b = $.next(); | b
      Scanner | new Scanner("1 2 3 ".repeat(999)) | - | $.reset(); | int b = $.nextInt(); | b
      StringTokenizer | new StringTokenizer("a b ".repeat(999)) | - | - | $.nextToken(); | $.countTokens()
      Matcher | Pattern.compile(".").matcher("ab".repeat(999)) | $.reset(line + "."); | - | $.find(); | $.end()
      ByteBuffer | ByteBuffer.allocate(256) | - | $.clear(); | $.put(n % 8, (byte) n); | $.getLong(0)
      ByteBuffer | ByteBuffer.allocate(9999) | - | - | $.get(); | $.position()
      byte[] | new byte[8] | - | - | ByteBuffer.wrap($).put(n % 8, (byte) n); | Arrays.toString($)
      Integer[] | new Integer[] {1, 2, 3, 4, 5} | - | - | Collections.rotate(Arrays.asList($), n); | $[0]
      Random | new Random(1) | - | - | int b = $.nextInt(); | b
      Calendar | new GregorianCalendar(2000, 0, 1) | - | $.clear(Calendar.HOUR); | $.add(Calendar.DATE, n); | $.get(Calendar.DAY_OF_YEAR)
      Date | new Date(0) | $.setTime(n); | - | $.setTime($.getTime() + n); | $.getTime()
      DateFormat | new SimpleDateFormat("HH z", Locale.US) | - | - | String b = $.format(new Date(0)); $.parse(n % 2 == 0 ? "01 JST" : "01 PST", new ParsePosition(0)); | b
      CRC32 | new CRC32() | $.reset(); | - | $.update(n); | $.getValue()
      ByteArrayOutputStream | new ByteArrayOutputStream() | $.reset(); | - | $.write(n); | $.size()
      IntSummaryStatistics | new IntSummaryStatistics() | - | - | IntStream.of(n).forEach($); | $.getSum()
      Text | new Text() | $.set(line); | if (n % 5 == 0) $.clear(); | $.append(new byte[] {65}, 0, 1); | $.getLength()
      IntWritable | new IntWritable() | $.set(n); | if (n % 5 == 0) $.set(0); | $.set($.get() + n); | $
      BytesWritable | new BytesWritable(new byte[4]) | $.set(new byte[4], 0, 4); | - | $.getBytes()[n % $.getLength()]++; | $
      MapWritable | new MapWritable() | - | - | $.put(new IntWritable(n), new Text()); | $.size()
      DataOutputBuffer | new DataOutputBuffer() | $.reset(); | - | new Text(line).write($); | $.getLength()
      Configuration | new Configuration(false) | - | - | $.setInt("n", $.getInt("n", 0) + n); | $.get("n")
      """;

  /**
   * @param carries whether what it shows for a record may depend on earlier records
   */
  record Kind(String type, String initial, String statements, String shown, boolean carries) {}

  private StateKinds() {}

  /** Each row carries state, and one that can be reset is also there as scratch. */
  static List<Kind> all() {
    List<Kind> kinds = new ArrayList<>();
    for (String row : TABLE.lines().toList()) {
      String[] cells = row.split(" \\| ");
      String seeming = cells[3].equals("-") ? "" : cells[3];
      kinds.add(new Kind(cells[0], cells[1], seeming + cells[4], cells[5], true));
      if (!cells[2].equals("-")) {
        kinds.add(new Kind(cells[0], cells[1], cells[2] + cells[4], cells[5], false));
      }
    }
    return kinds;
  }
}
