package io.mrshare.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;
import org.slf4j.LoggerFactory;

/** A job whose output says what its tasks have found around them. */
public final class Surroundings {
  private Surroundings() {}

  public static void job(Job job) throws IOException {
    job.setMapperClass(Looking.class);
    job.setReducerClass(Reducing.class);
    String archive = job.getConfiguration().get("archive");
    if (archive != null) {
      job.addArchiveToClassPath(new Path(archive));
    }
  }

  static final class Looking extends Mapper<Object, Object, Text, IntWritable> {
    @Override
    protected void setup(Context context) throws IOException, InterruptedException {
      Configuration conf = context.getConfiguration();
      List<String> found =
          new ArrayList<>(
              List.of(
                  "colour:" + System.getenv("COLOUR") + "," + System.getenv().get("COLOUR"),
                  "process:"
                      + text(
                          new ProcessBuilder("sh", "-c", "echo $COLOUR").start().getInputStream()),
                  "debug:" + LoggerFactory.getLogger("surroundings").isDebugEnabled(),
                  "library:" + constant(conf, "library.Version", "NAME"),
                  "site:" + constant(conf, "org.apache.commons.lang3.CharEncoding", "UTF_8")));
      LoggerFactory.getLogger("surroundings").debug("seen by {}", context.getJobName());
      String side = conf.get("side");
      if (side != null) {
        found.add(
            "side:"
                + List.of(
                    text(new FileInputStream(side)),
                    text(new FileInputStream(new File(".", side))),
                    Files.readString(Paths.get(side).toAbsolutePath()),
                    new File(side).length(),
                    new File(side).isFile(),
                    new File(side).getPath(),
                    text(FileSystem.getLocal(conf).open(new Path(side)))));
      }
      if (conf.get("side.url") != null) {
        found.add("url:" + text(URI.create(conf.get("side.url")).toURL().openStream()));
      }
      for (String fact : found) {
        context.write(new Text(fact), Words.ONE);
      }
    }

    @Override
    protected void map(Object key, Object value, Context context) {
      context.getCounter("lines", "all").increment(1);
    }

    private static String text(InputStream in) throws IOException {
      try (in) {
        return new String(in.readAllBytes(), UTF_8).strip();
      }
    }

    private static Object constant(Configuration conf, String type, String field) {
      try {
        return conf.getClassByName(type).getField(field).get(null);
      } catch (ReflectiveOperationException absent) {
        return "none";
      }
    }
  }

  static final class Reducing extends IntSumReducer<Text> {
    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      context.write(new Text("reducer:" + System.getenv("COLOUR")), Words.ONE);
    }
  }
}
