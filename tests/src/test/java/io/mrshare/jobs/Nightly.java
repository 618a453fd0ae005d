package io.mrshare.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Paths;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;

/**
 * A job whose map output depends on all that it may: its jar, a setting, two side files and its
 * input's name.
 */
public final class Nightly {
  private Nightly() {}

  public static void salted(Job job) {
    job.setMapperClass(Salted.class);
    job.setCombinerClass(IntSumReducer.class);
    job.setNumReduceTasks(2);
  }

  static final class Salted extends Words {
    private String salt = "";

    @Override
    protected void setup(Context context) throws IOException {
      try (InputStream code = Salted.class.getResourceAsStream("/salt")) {
        salt =
            new String(code.readAllBytes(), UTF_8)
                + Files.readString(Paths.get("cached"))
                + Files.readString(Paths.get(context.getConfiguration().get("named")));
      }
    }

    @Override
    protected void map(Object key, Object value, Context context)
        throws IOException, InterruptedException {
      super.map(key, value, context);
      context.write(
          new Text(
              salt
                  + ((org.apache.hadoop.mapreduce.lib.input.FileSplit) context.getInputSplit())
                      .getPath()
                      .getName()),
          ONE);
    }
  }
}
