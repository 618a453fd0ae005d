package io.mrshare.cli;

import io.mrshare.assess.Assessment;
import io.mrshare.assess.Assessor;
import io.mrshare.process.Folders;
import io.mrshare.report.Json;
import io.mrshare.report.Words;
import io.mrshare.settings.ServiceSettings;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.PrintStream;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.yarn.conf.YarnConfiguration;

/**
 * {@code mrshare assess}. The result goes to the standard output, and progress to the standard
 * error.
 */
final class AssessCommand {
  static final String USAGE = "assess DIR [--window TIME] [--cores N] [--json] [--report DIR]";
  private static final Duration USUAL_WINDOW = Duration.ofMinutes(15);
  private static final Duration BETWEEN_LINES = Duration.ofSeconds(5);

  private AssessCommand() {}

  static int run(Invocation invocation, PrintStream out, PrintStream err)
      throws UsageException, IOException {
    invocation.expect(USAGE, 1, "--window", "--cores", "--json", "--report");
    Configuration site = new YarnConfiguration(invocation.configuration());
    String cores =
        invocation
            .option("--cores")
            .orElse(String.valueOf(Runtime.getRuntime().availableProcessors()));
    if (!cores.matches("[1-9]\\d{0,3}")) {
      throw new UsageException(
          "--cores takes the cores of one node, from 1 to 9999, not '" + cores + "'");
    }
    Duration window =
        invocation.option("--window").isPresent() ? ServiceSettings.window(site) : USUAL_WINDOW;
    org.apache.hadoop.fs.Path folder = folder(invocation.words().get(1), site);
    Optional<Path> report = invocation.option("--report").map(Path::of);
    Assessment result;
    try (Writer jobs =
        report.isEmpty()
            ? Writer.nullWriter()
            : Files.newBufferedWriter(
                Files.createDirectories(report.get()).resolve("jobs.jsonl"))) {
      result =
          new Assessor(site, window, Integer.parseInt(cores), new Progress(err, jobs))
              .assess(Folders.withoutChecksums(folder, site), folder);
    }
    if (result.jobs() + result.unsuccessful() + result.skipped() == 0) {
      throw new UsageException(
          "there is no .jhist file under "
              + folder
              + "; give the history server's mapreduce.jobhistory.done-dir, or a copy");
    }
    if (report.isPresent()) {
      Files.writeString(report.get().resolve("assessment.json"), Json.write(result));
    }
    if (invocation.option("--json").isPresent()) {
      out.print(Json.write(result));
    } else {
      result.lines().forEach(line -> out.println(Display.printable(line)));
    }
    return result.jobs() > 0 ? Main.SUCCEEDED : Main.FAILED;
  }

  /** On this machine if it is there, and otherwise as {@code hadoop fs} would take it. */
  private static org.apache.hadoop.fs.Path folder(String text, Configuration site)
      throws UsageException, IOException {
    try {
      File local = new File(text);
      org.apache.hadoop.fs.Path folder =
          local.isDirectory()
              ? new org.apache.hadoop.fs.Path("file", null, local.getAbsolutePath())
              : new org.apache.hadoop.fs.Path(text);
      FileStatus status = folder.getFileSystem(site).getFileStatus(folder);
      if (status.isDirectory()) {
        return status.getPath();
      }
    } catch (IllegalArgumentException | FileNotFoundException e) {
      throw new UsageException("there is no folder '" + text + "'");
    }
    throw new UsageException(text + " is not a folder");
  }

  private static final class Progress implements Assessor.Listener {
    private final PrintStream err;
    private final Writer jobs;
    private long lastLine;

    Progress(PrintStream err, Writer jobs) {
      this.err = err;
      this.jobs = jobs;
    }

    @Override
    public void progress(int read, int all) {
      if (read == 0 || System.nanoTime() - lastLine > BETWEEN_LINES.toNanos()) {
        err.println(
            read == 0 ? "Reading " + Words.count(all, "job") : "Read " + read + " of " + all);
        lastLine = System.nanoTime();
      }
    }

    @Override
    public void warning(String text) {
      err.println("warning: " + Display.printable(text));
    }

    @Override
    public void job(Assessment.Job job) throws IOException {
      jobs.write(Json.line(job) + "\n");
    }
  }
}
