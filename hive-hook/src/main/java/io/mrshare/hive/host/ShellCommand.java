package io.mrshare.hive.host;

import io.mrshare.process.ChildJvm;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.apache.hadoop.hive.ql.processors.CommandProcessorException;
import org.apache.hadoop.hive.ql.session.SessionState;
import org.apache.hive.common.util.StreamPrinter;

/** Runs the program of a {@code !} statement. As in Hive, its words are split at blanks. */
final class ShellCommand {
  private ShellCommand() {}

  static void run(String command, SessionState session, Cancellation cancellation)
      throws CommandProcessorException, IOException, InterruptedException {
    Process process;
    try {
      process = Runtime.getRuntime().exec(command);
    } catch (IOException | IllegalArgumentException e) {
      throw new CommandProcessorException(e.getMessage(), e);
    }
    try {
      cancellation.onCancel(() -> stop(process));
      process.getOutputStream().close();
      List<Thread> printers =
          List.of(
              new StreamPrinter(process.getInputStream(), null, session.out),
              new StreamPrinter(process.getErrorStream(), null, session.err));
      printers.forEach(Thread::start);
      for (Thread printer : printers) {
        printer.join();
      }
      if (process.waitFor() != 0) {
        throw new CommandProcessorException(
            "'" + command.strip() + "' exited with status " + process.exitValue());
      }
    } finally {
      cancellation.clear();
      process.destroy();
    }
  }

  private static void stop(Process process) {
    try {
      ChildJvm.stop(List.of(process), Duration.ofSeconds(5));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
