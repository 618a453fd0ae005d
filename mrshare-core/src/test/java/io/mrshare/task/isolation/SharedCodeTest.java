package io.mrshare.task.isolation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mrshare.protocol.group.Overrides;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Two members with the same mapper, which is compiled here. */
class SharedCodeTest {
  private static final String WRITES =
      "public void map(Object k, Object v, Context c) throws java.io.IOException, InterruptedException { c.write(k, ONE); }";
  private static final String ONE = "static final IntWritable ONE = new IntWritable(1);";

  @TempDir Path folder;

  static Stream<Arguments> mappers() {
    return Stream.of(
        Arguments.of("int calls; Text word = new Text();", true),
        Arguments.of(ONE + WRITES, true),
        Arguments.of(
            "static final java.util.regex.Pattern P = java.util.regex.Pattern.compile(\"a\"); enum Seen { A, B } int f(Seen s) { switch (s) { case A: return 1; default: return 0; } }",
            true),
        Arguments.of("static int calls;", false),
        Arguments.of("static final int[] CALLS = {0};", false),
        Arguments.of("static final long START = System.nanoTime();", false),
        Arguments.of("static final String ZONE = System.getProperty(\"zone\");", false),
        Arguments.of(ONE + "void f() { ONE.set(2); }", false),
        Arguments.of(
            ONE
                + WRITES
                + "static class P extends Partitioner<Object, IntWritable> { public int getPartition(Object k, IntWritable v, int n) { v.set(2); return 0; } }",
            false),
        Arguments.of("enum Seen { A; int calls; }", false),
        Arguments.of("Helper helper; } class Helper { static java.util.List<String> seen;", false),
        Arguments.of("Object f() { return getClass().getResource(\"x\"); }", false),
        Arguments.of("void f() { System.setProperty(\"a\", \"b\"); }", false),
        Arguments.of("static synchronized void f() {}", false));
  }

  @ParameterizedTest
  @MethodSource("mappers")
  void codeIsSharedOnlyIfNoStateCanCross(String body, boolean shared) throws Exception {
    compile(body);

    assertThat(member().loadClass("own.M").equals(member().loadClass("own.M"))).isEqualTo(shared);
  }

  @Test
  void codeThatHasChangedIsNotTheSame() throws Exception {
    compile("int a;");
    Class<?> first = member().loadClass("own.M");
    MemberClassLoader.closeAll();
    assertThat(member().loadClass("own.M")).isEqualTo(first);

    compile("int b;");
    MemberClassLoader.closeAll();
    assertThat(member().loadClass("own.M").getDeclaredFields())
        .extracting(field -> field.getName())
        .containsExactly("b");
  }

  @Test
  void aNeighbourThatIsLoadedByNameEvictsItsMember() throws Exception {
    compile("} class Late { M mapper; } class Apart { static int calls;");

    assertThat(member().loadClass("own.Apart")).isNotEqualTo(member().loadClass("own.Apart"));
    assertThatThrownBy(() -> member().loadClass("own.Late"))
        .hasMessageContaining("needs its own copy of own.M");
  }

  private MemberClassLoader member() throws IOException {
    MemberClassLoader loader =
        new MemberClassLoader(
            new MemberEnvironment("a#1", true, false, Overrides.NONE, cause -> {}),
            List.of(),
            List.of(folder.toString()),
            getClass().getClassLoader(),
            false);
    loader.shareCode(List.of(folder), Set.of("own.M", "true"));
    return loader;
  }

  private void compile(String body) throws IOException {
    Path source =
        Files.writeString(
            folder.resolve("M.java"),
            "package own; import org.apache.hadoop.io.*; import org.apache.hadoop.mapreduce.*; public class M extends Mapper<Object, Object, Object, Object> { "
                + body
                + " }");
    assertThat(
            javax.tools.ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-d", folder.toString(), source.toString()))
        .isZero();
  }
}
