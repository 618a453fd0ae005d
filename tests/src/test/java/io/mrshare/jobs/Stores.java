package io.mrshare.jobs;

import java.io.IOException;
import java.net.URI;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;

/** Jobs on file systems that need their classes or their tokens. */
public final class Stores {
  private Stores() {}

  public static void writesToItsOwn(Job job) throws IOException {
    install(job);
    FileOutputFormat.setOutputPath(job, on("shipped", FileOutputFormat.getOutputPath(job)));
  }

  public static void readsFromItsOwn(Job job) throws IOException {
    install(job);
    Path input = on("shipped", FileInputFormat.getInputPaths(job)[0]);
    FileInputFormat.setInputPaths(job, input);
    job.addCacheFile(URI.create(new Path(input, "file-0") + "#side"));
  }

  public static void writesWithAToken(Job job) throws IOException {
    install(job);
    FileOutputFormat.setOutputPath(job, on("vault", FileOutputFormat.getOutputPath(job)));
  }

  public static void failsOnItsOwn(Job job) throws IOException {
    writesToItsOwn(job);
    // The mapper's keys are not of this class.
    job.setMapOutputKeyClass(org.apache.hadoop.io.IntWritable.class);
  }

  private static void install(Job job) throws IOException {
    job.getConfiguration().setClass("fs.shipped.impl", Shipped.class, FileSystem.class);
    job.getConfiguration().setClass("fs.vault.impl", TokenStore.class, FileSystem.class);
    Credentials token = new Credentials();
    token.addSecretKey(TokenStore.SECRET, new byte[] {1});
    UserGroupInformation.getCurrentUser().addCredentials(token);
    job.getCredentials().addAll(token);
  }

  private static Path on(String scheme, Path local) {
    return new Path(scheme, null, local.toUri().getPath());
  }

  /** Only the job's jar has it. */
  public static final class Shipped extends TokenStore {
    @Override
    public String getScheme() {
      return "shipped";
    }
  }
}
