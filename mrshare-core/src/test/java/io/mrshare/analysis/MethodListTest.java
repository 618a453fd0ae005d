package io.mrshare.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.analysis.MethodList.ListedClass;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The list of library methods against the JDK and Hadoop themselves. */
class MethodListTest {
  private static Samples samples;

  @BeforeAll
  static void makeSamples(@TempDir Path folder) throws Exception {
    samples = new Samples(folder);
  }

  static Stream<Named<ListedClass>> classes() {
    return MethodList.all().stream().map(listed -> Named.of(listed.name(), listed));
  }

  static Stream<Named<ListedClass>> withState() {
    return classes().filter(listed -> !Library.isStateless(listed.getName()));
  }

  static Stream<Named<ListedClass>> immutable() {
    return classes()
        .filter(listed -> Library.isStateless(listed.getName()) && listed.getPayload().open());
  }

  @ParameterizedTest
  @MethodSource("classes")
  void eachEntrySaysWhatItsMethodDoes(ListedClass listed) throws Exception {
    assertThat(Trial.load(listed.name()).getModifiers()).matches(Modifier::isPublic);
    List<String> faults = new ArrayList<>();
    for (Map.Entry<String, LibraryMethod> entry : listed.methods().entrySet()) {
      EntryCheck.faults(samples, listed.name(), entry.getKey(), entry.getValue())
          .forEach(fault -> faults.add(listed.name() + "." + entry.getKey() + " " + fault));
    }
    assertThat(faults).isEmpty();
  }

  /** Otherwise the entries that it inherits would not be tried on its overrides. */
  @ParameterizedTest
  @MethodSource("withState")
  void aClassWithStateHasASample(ListedClass listed) throws Exception {
    assertThat(samples.of(Trial.load(listed.name()))).isNotEmpty();
  }

  @ParameterizedTest
  @MethodSource("immutable")
  void noCallLeavesATraceInAStatelessObject(ListedClass listed) throws Exception {
    for (Callable<Object> sample : samples.of(Trial.load(listed.name()))) {
      Object object = sample.call();
      List<String> before = describe(object);
      Random random = new Random(1);
      for (Method method : Trial.allowedOn(object.getClass())) {
        new Trial(method, object, samples, random).run();
      }
      assertThat(describe(object)).isEqualTo(before);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          java/util/List | take()V | reads | does not exist
          java/util/concurrent/atomic/AtomicBoolean | compareAndSet(ZZ)Z | reads | changes its receiver
          java/util/Iterator | hasNext()Z | reads | changes its receiver
          java/util/Calendar | get(I)I | reads | changes its receiver
          java/text/DateFormat | format(Ljava/util/Date;)Ljava/lang/String; | reads | changes its receiver
          java/util/Iterator | remove()V | advances | returns for none
          java/nio/ByteBuffer | putInt(I)Ljava/nio/ByteBuffer; | advances | changes the source
          java/util/Arrays | sort([I)V | reads | changes argument 0
          java/util/BitSet | clear(I)V | resets | does not reset
          java/util/HashSet | clear()V | resets | does not reset
          java/nio/ByteBuffer | clear()Ljava/nio/ByteBuffer; | resets | does not reset
          java/util/regex/Matcher | reset()Ljava/util/regex/Matcher; | resets | does not reset
          java/util/Map | keySet()Ljava/util/Set; | reads copy | has a result that changes
          org/apache/hadoop/io/Text | getBytes()[B | reads copy | returns no copy
          org/apache/hadoop/io/BytesWritable | <init>([B)V | reads copy | keeps an argument
          java/util/UUID | randomUUID()Ljava/util/UUID; | reads | gives another result
          """)
  void aFalseEntryIsFound(String owner, String method, String words, String fault)
      throws Exception {
    LibraryMethod entry = LibraryMethod.parse(List.of(words.split(" ")));

    assertThat(EntryCheck.faults(samples, owner, method, entry))
        .anyMatch(found -> found.startsWith(fault));
  }

  private static List<String> describe(Object object) throws Exception {
    List<String> shown = new ArrayList<>();
    for (Method method : Trial.allowedOn(object.getClass())) {
      if (method.getParameterCount() == 0) {
        Trial trial = new Trial(method, object, samples, new Random(1));
        trial.run();
        shown.add(Trial.show(trial.result()));
      }
    }
    return shown;
  }
}
