package io.mrshare.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mrshare.client.batch.BatchException;
import io.mrshare.process.ChildJvm;
import io.mrshare.report.Report;
import io.mrshare.report.Words;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.FileSystemException;
import java.nio.file.InvalidPathException;
import java.util.jar.JarFile;
import org.apache.hadoop.util.VersionInfo;

/** The entry point of {@code mrshare.jar}. */
public final class Main {
  static final int SUCCEEDED = 0;
  static final int FAILED = 1;
  static final int BAD_USAGE = 2;

  private static final String HELP =
      """
      Runs unmodified MapReduce jobs that read the same data as one job.

      Usage:
        mrshare run %s [--resume]
            Runs the jobs of a YAML batch file: on YARN if the Hadoop configuration
            has mapreduce.framework.name=yarn, and otherwise on this machine.
        mrshare explain %s
            Shows how the jobs would be grouped, and why. Writes no job output.
        mrshare prepare %s
            Maps the input that has arrived for the jobs with 'reuse: true', and
            keeps the result for their next run. Writes no job output.
        mrshare %s
            Starts a service, which merges the jobs of every client that has
            mapreduce.framework.name=mrshare, and those of 'run'.
        mrshare %s
            Shows the service's jobs. The exit status is 1 if it is not running.
        mrshare %s
            Runs what waits, and ends the service once its jobs have ended.
        mrshare %s
            Predicts from a cluster's JobHistory files what would merge, and the
            gain. Runs nothing.
        mrshare %s
            Runs example jobs merged and on stock Hadoop, and compares the results.

      Options:
        --report DIR   where report.json, report.html and each driver's output go
        --param K=V    the value of ${K} in the batch; may be repeated
        --resume       runs only what failed or never ran with these parameters
        --input DIR    text files for the demo, in place of generated ones
        --name NAME    which of your services; the default is 'default'
        --window TIME  how long a job waits for others
        --hold TIME    jobs of the evening wait until then; or FROM-UNTIL ZONE
        --cores N      of each node, for assess; the default is this machine's
        --json         the result as JSON; for status, in the form of report.json
        --kill         kills the jobs that have not ended
        -D K=V         a Hadoop or MRShare setting; may be repeated
        --help, --version

      Exit status: 0 all jobs succeeded, 1 a job failed, 2 nothing ran: bad usage, a
      bad batch, or one that is running already.
      """
          .formatted(
              RunCommand.OPERANDS,
              RunCommand.OPERANDS,
              RunCommand.OPERANDS,
              ServiceCommands.START,
              ServiceCommands.STATUS,
              ServiceCommands.STOP,
              AssessCommand.USAGE,
              DemoCommand.USAGE);

  private Main() {}

  public static void main(String[] args) throws InterruptedException {
    Logs.silence();
    System.exit(
        run(
            args,
            new PrintStream(System.out, true, UTF_8),
            new PrintStream(System.err, true, UTF_8)));
  }

  static int run(String[] args, PrintStream out, PrintStream err) throws InterruptedException {
    try {
      Invocation invocation = Invocation.parse(args);
      if (invocation.option("--help").isPresent()) {
        out.print(HELP);
        return SUCCEEDED;
      }
      if (invocation.option("--version").isPresent()) {
        out.println("mrshare " + version() + " on Hadoop " + VersionInfo.getVersion());
        return SUCCEEDED;
      }
      if (invocation.words().isEmpty()) {
        err.print(HELP);
        return BAD_USAGE;
      }
      return switch (invocation.words().get(0)) {
        case Report.RUN, Report.EXPLAIN, Report.PREPARE -> RunCommand.run(invocation, out);
        case "start" -> ServiceCommands.start(invocation, out);
        case Report.STATUS -> ServiceCommands.status(invocation, out);
        case "stop" -> ServiceCommands.stop(invocation, out);
        case "assess" -> AssessCommand.run(invocation, out, err);
        case "demo" -> DemoCommand.run(invocation);
        default ->
            throw new UsageException(
                "unknown command '"
                    + invocation.words().get(0)
                    + "'; the commands are run, explain, prepare, start, status, stop, assess and demo");
      };
    } catch (UsageException | BatchException | InvalidPathException e) {
      err.println("mrshare: " + Display.printable(String.valueOf(e.getMessage())));
      return BAD_USAGE;
    } catch (IOException e) {
      err.println(
          "mrshare: "
              + Display.printable(
                  e instanceof FileSystemException ? e.toString() : Words.cause(e)));
      return FAILED;
    }
  }

  private static String version() throws IOException {
    try (JarFile jar = new JarFile(ChildJvm.ownJar().toFile())) {
      return jar.getManifest().getMainAttributes().getValue("Implementation-Version");
    }
  }
}
