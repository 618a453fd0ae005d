package io.mrshare.hive.host;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import org.apache.hadoop.hive.common.io.SessionStream;
import org.apache.hadoop.hive.ql.processors.CommandProcessor;
import org.apache.hadoop.hive.ql.processors.CommandProcessorException;
import org.apache.hadoop.hive.ql.processors.CommandProcessorResponse;
import org.apache.hadoop.hive.ql.session.SessionState;

/**
 * Runs {@code dfs}. Hadoop's shell prints to the JVM's standard streams, which all scripts share,
 * so here those pass on what a thread writes to that thread's script.
 */
final class DfsCommand {
  private static final ThreadLocal<OutputStream> OUT = new ThreadLocal<>();
  private static final ThreadLocal<OutputStream> ERR = new ThreadLocal<>();

  private final SessionStream standardOutput;

  /** What is printed outside a {@code dfs} goes to the present standard error. */
  DfsCommand() throws IOException {
    standardOutput = new SessionStream(new PerThread(OUT, System.err), true, UTF_8.name());
    System.setOut(standardOutput);
    System.setErr(new PrintStream(new PerThread(ERR, System.err), true, UTF_8));
  }

  /** A failure has the shell's own complaint for its message. */
  CommandProcessorResponse run(CommandProcessor dfs, String arguments, SessionState session)
      throws CommandProcessorException {
    SessionStream rows = session.out;
    ByteArrayOutputStream complaints = new ByteArrayOutputStream();
    OUT.set(rows);
    ERR.set(complaints);
    // Hive makes this the JVM's standard output while the command runs.
    session.out = standardOutput;
    try {
      return dfs.run(arguments);
    } catch (CommandProcessorException e) {
      throw new FailedException(e, complaints.toString(UTF_8));
    } finally {
      session.out = rows;
      OUT.remove();
      ERR.remove();
      session.err.print(complaints.toString(UTF_8));
    }
  }

  /** Hive's own has no message. */
  static final class FailedException extends CommandProcessorException {
    private static final long serialVersionUID = 1;

    private FailedException(CommandProcessorException failure, String complaints) {
      super(
          failure.getResponseCode(),
          failure.getErrorCode(),
          "dfs failed with status "
              + failure.getResponseCode()
              + complaints.lines().findFirst().map(": "::concat).orElse(""),
          failure.getSqlState(),
          failure);
    }
  }

  private static final class PerThread extends OutputStream {
    private final ThreadLocal<OutputStream> target;
    private final OutputStream otherwise;

    PerThread(ThreadLocal<OutputStream> target, OutputStream otherwise) {
      this.target = target;
      this.otherwise = otherwise;
    }

    @Override
    public void write(int value) throws IOException {
      write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      OutputStream own = target.get();
      (own == null ? otherwise : own).write(bytes, offset, length);
    }
  }
}
