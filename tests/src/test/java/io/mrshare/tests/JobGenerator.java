package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.tests.StateKinds.Kind;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.apache.hadoop.mapreduce.TaskType;

/** Draws mappers and reducers from a seed, and compiles them into a jar with their driver. */
final class JobGenerator {
  static final String DRIVER = "GeneratedJobs";

  /** The local runner is not safe for concurrent jobs, so there they run in turn. */
  private static final String SOURCE =
      """
      import java.io.*;
      import java.nio.*;
      import java.text.*;
      import java.util.*;
      import java.util.concurrent.atomic.*;
      import java.util.regex.*;
      import java.util.stream.*;
      import java.util.zip.*;
      import org.apache.hadoop.conf.Configuration;
      import org.apache.hadoop.fs.Path;
      import org.apache.hadoop.io.*;
      import org.apache.hadoop.mapreduce.*;
      import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
      import org.apache.hadoop.mapreduce.lib.map.InverseMapper;
      import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;

      public class GeneratedJobs {
        interface Step { String apply(String line) throws IOException; }

        static Map<Integer, Integer> recent() {
          Map<Integer, Integer> map = new LinkedHashMap<>(16, 1, true);
          for (int i = 0; i < 7; i++) map.put(i, i);
          return map;
        }

        public static void main(String[] args) throws Exception {
          Configuration site = new org.apache.hadoop.mapred.JobConf(GeneratedJobs.class);
          site.setInt(MRJobConfig.IO_SORT_MB, 1);
          List<Job> jobs = new ArrayList<>();
          for (int i = 0; i < Integer.parseInt(args[0]); i++) {
            Job job = Job.getInstance(site);
            Class<?> function = Class.forName("GeneratedJobs$Function" + i);
            if (Mapper.class.isAssignableFrom(function)) {
              job.setMapperClass(function.asSubclass(Mapper.class));
              job.setNumReduceTasks(0);
            } else {
              job.setMapperClass(InverseMapper.class);
              job.setMapOutputValueClass(LongWritable.class);
              job.setReducerClass(function.asSubclass(Reducer.class));
            }
            job.setOutputKeyClass(Text.class);
            FileInputFormat.setInputPaths(job, args[1]);
            FileOutputFormat.setOutputPath(job, new Path(args[2], "" + i));
            jobs.add(job);
            if (!site.get("mapreduce.framework.name").equals("local")) job.submit();
          }
          for (Job job : jobs) job.waitForCompletion(true);
        }
      """;

  private static final String MAPPER =
      """
      public static class Function%d extends Mapper<LongWritable, Text, Text, Text> {
        %s
        protected void map(LongWritable offset, Text text, Context context)
            throws IOException, InterruptedException {
          context.write(text, new Text(%s));
        }
      }
      """;

  private static final String REDUCER =
      """
      public static class Function%d extends Reducer<Text, LongWritable, Text, Text> {
        %s
        protected void reduce(Text text, Iterable<LongWritable> offsets, Context context)
            throws IOException, InterruptedException {
          context.write(text, new Text(%s));
        }
      }
      """;

  /** Where the field is, and how the function reaches it: %1$s declares it, %2$s uses it. */
  private static final List<String> PLACES =
      List.of(
          "final %1$s String use$(String line) throws IOException { %2$s }",
          "static final %1$s static String use$(String line) throws IOException { %2$s }",
          "%1$s final Step step$ = line -> { %2$s };"
              + " String use$(String line) throws IOException { return step$.apply(line); }",
          "static class Holder$ implements Step {"
              + " final %1$s public String apply(String line) throws IOException { %2$s } }"
              + " final List<Step> steps$ = List.of(new Holder$());"
              + " String use$(String line) throws IOException { return steps$.get(0).apply(line); }");

  /** The function of job {@code number}, which is a mapper or a reducer. */
  record Generated(int number, TaskType type, boolean carries, String source) {}

  private JobGenerator() {}

  /** Every kind is used once before any is used again. Each function has a scratch field too. */
  static List<Generated> draw(long seed, int count) {
    Random random = new Random(seed);
    List<Kind> kinds = new ArrayList<>(StateKinds.all());
    List<Kind> scratch = kinds.stream().filter(kind -> !kind.carries()).toList();
    Collections.shuffle(kinds, random);
    List<Generated> functions = new ArrayList<>();
    for (int number = 0; number < count; number++) {
      Kind kind = kinds.get(number % kinds.size());
      String members =
          member(kind, "First", random)
              + member(scratch.get(random.nextInt(scratch.size())), "Second", random);
      boolean maps = random.nextBoolean();
      String value = "useFirst(text.toString()) + ' ' + useSecond(text.toString())";
      functions.add(
          new Generated(
              number,
              maps ? TaskType.MAP : TaskType.REDUCE,
              kind.carries(),
              (maps ? MAPPER : REDUCER).formatted(number, members, value)));
    }
    return functions;
  }

  static Path compile(List<Generated> functions, Path folder) throws IOException {
    Path classes = Files.createDirectories(folder.resolve("classes"));
    Path source =
        Files.writeString(
            folder.resolve(DRIVER + ".java"),
            functions.stream().map(Generated::source).collect(Collectors.joining("", SOURCE, "}")));
    String hadoop;
    try (Stream<Path> jars = Files.list(Path.of(Product.HADOOP).getParent())) {
      hadoop =
          jars.filter(
                  jar ->
                      jar.getFileName()
                          .toString()
                          .matches("hadoop-(common|mapreduce-client-core|annotations)-.*"))
              .map(Path::toString)
              .collect(Collectors.joining(File.pathSeparator));
    }
    ByteArrayOutputStream messages = new ByteArrayOutputStream();
    String[] options = {"-proc:none", "-cp", hadoop, "-d", classes.toString(), source.toString()};
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, messages, messages, options))
        .as(messages::toString)
        .isZero();
    Map<String, byte[]> entries = new HashMap<>();
    try (Stream<Path> files = Files.list(classes)) {
      for (Path file : files.toList()) {
        entries.put(file.getFileName().toString(), Files.readAllBytes(file));
      }
    }
    return Product.zip(folder.resolve("generated.jar"), entries);
  }

  private static String member(Kind kind, String name, Random random) {
    String field = "%s $ = %s;".formatted(kind.type(), kind.initial());
    String body =
        "int n = line.length(); %s return \"\" + %s;".formatted(kind.statements(), kind.shown());
    return PLACES.get(random.nextInt(PLACES.size())).formatted(field, body).replace("$", name)
        + "\n";
  }
}
