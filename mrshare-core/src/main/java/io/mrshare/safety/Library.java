package io.mrshare.safety;

import java.util.regex.Pattern;

/**
 * The classes whose code is not followed, but known: the JDK, loggers and most of Hadoop. A method
 * that is not listed here cannot be judged. Patterns match a {@link Call#signature}.
 */
final class Library {
  private static final Pattern CLASSES =
      Pattern.compile(
          "\\[.*|(javax?|jdk|sun|org/slf4j|org/apache/(log4j|commons/logging|hadoop))/.*");

  private static final Pattern FOLLOWED =
      Pattern.compile(
          "org/apache/hadoop/(examples/.*|conf/Configured|mapred/MapReduceBase|mapreduce/(Mapper|Reducer|Partitioner)"
              + "|mapred/lib/\\w+(Mapper|Reducer|Partitioner)|mapreduce/lib/(map|reduce|partition)/.*)");

  private static final String LOGGERS =
      "org/(slf4j|apache/log4j|apache/commons/logging)/[\\w/]+|java/util/logging/(Logger|Level)";

  /** No object of these can carry anything from one call to the next. */
  private static final Pattern STATELESS =
      Pattern.compile(
          "java/lang/(String|Integer|Long|Short|Byte|Double|Float|Boolean|Character|Class|Math|StrictMath)"
              + "|java/(math|time)/.*|java/util/(regex/Pattern|Locale|UUID|concurrent/TimeUnit)|java/net/URI"
              + "|java/io/(File|PrintStream)|java/nio/(charset/Charset|file/Path)|"
              + LOGGERS
              + "|org/apache/hadoop/(fs/(Path|FileStatus|FileSystem|LocalFileSystem)|io/NullWritable)");

  private static final String HADOOP_VALUES =
      "org/apache/hadoop/io/(Text|(V?Int|V?Long|Short|Bytes?|Float|Double|Boolean)Writable|DataOutputBuffer)";

  /** These copy what they are given, and hold no object. */
  private static final Pattern VALUES =
      Pattern.compile("java/lang/StringBu(ilder|ffer)|" + HADOOP_VALUES);

  private static final Pattern CONTEXTS =
      Pattern.compile(
          "org/apache/hadoop/(mapreduce/((Mapper|Reducer)\\$Context|(Map|Reduce|TaskInputOutput|TaskAttempt|Job)Context)"
              + "|mapred/(OutputCollector|Reporter)|util/Progressable)");

  /** What a helper's context answers as the owner's does. */
  private static final Pattern OF_CONTEXT =
      Pattern.compile(
          "write|collect|progress|setStatus|incrCounter|get(Configuration|Counter|InputSplit|TaskAttemptID|Job(ID|Name)"
              + "|NumReduceTasks|User|WorkingDirectory|(Local)?Cache(Files|Archives)|\\w+Class)");

  private static final Pattern KNOWN =
      Pattern.compile(
          String.join(
              "|",
              "\\[.*",
              "java/lang/(Object|String|StringBu(ilder|ffer)|CharSequence|Appendable|Comparable|Iterable|Enum|Record|Number"
                  + "|Integer|Long|Short|Byte|Double|Float|Boolean|Character(\\$\\w+)?|(Strict)?Math|AutoCloseable|Runnable|Throwable)\\..*",
              "(java|org/apache/hadoop)/[\\w/]+(Exception|Error)\\..*",
              "java/lang/Class\\.(getName|getSimpleName|desiredAssertionStatus|getResourceAsStream)\\(.*",
              "java/lang/System\\.(arraycopy|currentTimeMillis|nanoTime|lineSeparator|getProperty)\\(.*",
              "java/lang/Thread\\.(sleep|currentThread|interrupt|getName)\\(.*",
              // A map in access order changes when it is read.
              "java/util/(?!Timer|ServiceLoader|Formatter|Weak|Identity|\\w+\\.setDefault|LinkedHashMap\\.<init>\\(IFZ)[\\w$]+\\..*",
              "java/util/(regex|function|stream|concurrent/atomic)/.*|java/util/zip/(CRC32C?|Adler32|GZIPInputStream)\\..*",
              "java/util/concurrent/(TimeUnit|Concurrent(Hash)?Map)\\..*|java/util/concurrent/locks/LockSupport\\.parkNanos.*",
              "java/(math|text|time|nio/charset)/.*|java/nio/(Byte|Char)Buffer\\..*|java/security/MessageDigest\\..*",
              "java/net/UR(I|LDecoder|LEncoder)\\..*|java/nio/file/Paths?\\..*",
              "java/io/(?!Object|Piped)(\\w*(Reader|InputStream)|Data(Input|Output|OutputStream)|ByteArrayOutputStream|StringWriter|Closeable)\\..*",
              "java/io/PrintStream\\.(print|flush|format).*|java/io/File\\.(<init>|get|is|exists|length|list|to).*",
              "java/nio/file/Files\\.(read|lines|newBufferedReader|newInputStream|exists|size).*",
              "(" + LOGGERS + ")\\..*",
              "org/apache/hadoop/io/(Text|(?!Object)\\w*Writable|Writable(Comparable|Comparator|Utils)|BinaryComparable|Data(In|Out)putBuffer)\\..*",
              "org/apache/hadoop/io/IOUtils\\.(closeStream|readFully).*|org/apache/hadoop/util/(StringUtils|LineReader)\\..*",
              "org/apache/hadoop/fs/(Path|FileStatus|FSDataInputStream)\\..*",
              "org/apache/hadoop/fs/(Local)?FileSystem\\.(get|open|exists|listStatus|globStatus).*",
              "org/apache/hadoop/(conf/Configuration|mapred/JobConf)\\.(<init>|get(?!Instances)|set).*",
              "org/apache/hadoop/mapred(uce)?/(lib/input/)?(FileSplit|InputSplit|(Task|TaskAttempt|Job)ID)\\..*",
              "org/apache/hadoop/(mapreduce/)?filecache/DistributedCache\\.get.*",
              "org/apache/hadoop/(mapreduce/Counter|mapred/Counters\\$Counter)\\.increment.*"));

  private static final Pattern SIDE_FILES =
      Pattern.compile(
          "(.*/MultipleOutputs|java/io/(FileOutputStream|FileWriter|PrintWriter|RandomAccessFile))\\..*"
              + "|.*\\.(getWorkOutputPath|getOutputCommitter|createTempFile|createWriter)\\(.*"
              + "|(org/apache/hadoop/fs/\\w*FileSystem|java/nio/file/Files)\\.(create|append|write|new\\w*(Writer|OutputStream)).*");

  private static final Pattern CHANCE =
      Pattern.compile(
          ".*\\.(currentTimeMillis|nanoTime|random|randomUUID|now)\\(.*|java/util/(\\w*Random|Date)\\.<init>\\(\\)V|java/util/\\w*Calendar\\.getInstance.*"
              + "|java/util/(GregorianCalendar\\.<init>\\(\\)V|Collections\\.shuffle\\(Ljava/util/List;\\).*)");

  private static final Pattern READS =
      Pattern.compile(
          "java/util/(stream|function)/.*|java/text/\\w*Format\\.(format|parse)\\(.*"
              + "|org/apache/hadoop/io/\\w+\\.(write\\(Ljava/io/DataOutput;|find\\().*"
              + "|(?!java/nio/\\w+Buffer\\.get).*\\.(get(?!And)\\w*|(is|has|to|compare|contains|orElse|ifPresent)([A-Z]\\w*)?|forEach|size|length|equals|name|ordinal"
              + "|(list|descending|spl)?[iI]terator|(key|entry)Set|values|stream|indexOf|charAt|codePoint\\w+|chars|sub\\w+|clone|copyBytes"
              + "|(head|tail|first|last|floor|ceiling|higher|lower|peek|group|reversed|thenComparing)\\w*|start|end|(int|long|double|float)Value"
              + "|cardinality|next(Set|Clear)Bit|countTokens|hashCode)\\(.*");

  private static final Pattern ADVANCES =
      Pattern.compile(
          ".*\\.(next\\w*|previous|read\\w*|skip|close)\\(.*|java/util/regex/Matcher\\..*");

  /** Of a hash table, clear leaves the capacity, which decides the order of what is put in next. */
  private static final Pattern REPLACES =
      Pattern.compile(
          "org/apache/hadoop/io/\\w+\\.(set|reset)\\(.*|org/apache/hadoop/io/Text\\.clear.*"
              + "|java/util/(ArrayList|ArrayDeque|Linked\\w+|Tree\\w+|BitSet|PriorityQueue)\\.clear\\(.*"
              + "|java/util/regex/Matcher\\.reset\\(L.*|java/(io/ByteArrayOutputStream|security/MessageDigest|util/zip/\\w+)\\.reset.*");

  /** Whose result shares no state with its receiver or its arguments. */
  private static final Pattern COPIES =
      Pattern.compile(
          ".*\\.(toArray|clone|copyBytes|copyOf\\w*|collect|toList|toByteArray|get(Trimmed)?Strings)\\(.*"
              + "|(java/(lang|util)/\\w+|org/apache/hadoop/(io/Text|conf/Configuration|mapred/JobConf))\\.<init>.*");

  /** Whose arguments are all changed, or else its arrays. */
  private static final Pattern CHANGES_ARGUMENTS =
      Pattern.compile(
          "java/util/Collections\\.(?!unmodifiable|max|min|frequency|singleton|binarySearch|disjoint|nCopies|reverseOrder).*"
              + "|.*\\.(read\\w*|cloneInto|append(Replacement|Tail))\\(.*");

  private static final Pattern KEEPS_ARRAYS =
      Pattern.compile(
          ".*\\.(<init>|set|append|write\\w*|update|equals|compare\\w*|(deep)?[tT]oString|hash\\w*|valueOf|asList|of|stream|copyOf\\w*"
              + "|binarySearch|format\\w*|join|wrap|put|printf|trace|debug|info|warn|error|encodeToString)\\(.*"
              + "|org/apache/hadoop/io/(Text\\.decode|WritableComparator\\.).*|java/security/MessageDigest\\.digest\\(\\[B\\).*");

  private static final Pattern USED_UP =
      Pattern.compile(
          "java/(io/.*|nio/\\w+Buffer|lang/(Appendable|Readable|StringBuffer)|text/\\w+Position|util/(\\w*[iI]terator|Enumeration|Random|random/.*))"
              + "|org/apache/hadoop/io/Data(In|Out)putBuffer");

  /** What a call does to its receiver. */
  enum Effect {
    READS,
    /** It changes the receiver, but not what that is a view of. */
    ADVANCES,
    REPLACES,
    CHANGES
  }

  private Library() {}

  static boolean has(String type) {
    return CLASSES.matcher(type).matches() && !FOLLOWED.matcher(type).matches();
  }

  static boolean isStateless(String type) {
    return STATELESS.matcher(type).matches();
  }

  static boolean isValue(String type) {
    return VALUES.matcher(type).matches();
  }

  static boolean isContext(String type) {
    return CONTEXTS.matcher(type).matches();
  }

  /**
   * Throws unless the call gives the same in a helper, and does nothing there that the owner would
   * miss.
   */
  static void check(Call call, Phase phase) {
    String method =
        simpleName(call.owner()) + (call.name().equals("<init>") ? "" : "." + call.name());
    if (writesSideFiles(call)) {
      throw new Undecided("writes side files (" + method + ")");
    } else if (!(isContext(call.owner())
            ? OF_CONTEXT.matcher(call.name())
            : KNOWN.matcher(call.signature()))
        .matches()) {
      throw new Undecided("calls " + method + ", which cannot be judged");
    } else if (phase.lasts() && isChance(call)) {
      throw new Undecided(
          "calls " + method + " in its set-up, and a helper would get another value");
    }
  }

  static boolean writesSideFiles(Call call) {
    return SIDE_FILES.matcher(call.signature()).matches();
  }

  /** Whether it gives the time, or a random number without a seed. */
  static boolean isChance(Call call) {
    return CHANCE.matcher(call.signature()).matches();
  }

  /** {@code type} is the receiver's class, if that is known. */
  static Effect effect(Call call, String type) {
    if (REPLACES
        .matcher((has(type) ? type : call.owner()) + "." + call.name() + call.descriptor())
        .matches()) {
      return Effect.REPLACES;
    }
    return READS.matcher(call.signature()).matches()
        ? Effect.READS
        : ADVANCES.matcher(call.signature()).matches() ? Effect.ADVANCES : Effect.CHANGES;
  }

  static boolean copies(Call call) {
    return COPIES.matcher(call.signature()).matches();
  }

  /** {@code type} is that of the parameter at {@code position}. */
  static boolean changesArgument(Call call, int position, String type) {
    if (call.name().equals("arraycopy")) {
      return position == 2;
    }
    return CHANGES_ARGUMENTS.matcher(call.signature()).matches()
        || (type.startsWith("[")
            ? !KEEPS_ARRAYS.matcher(call.signature()).matches()
            : USED_UP.matcher(type).matches());
  }

  static String simpleName(String type) {
    return type.substring(type.lastIndexOf('/') + 1).replace('$', '.');
  }
}
