package io.mrshare.task.worker;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.Charset;
import java.nio.file.Path;

/** Sends what the JVM prints and logs to a file for each piece of work. */
final class GroupOutput extends OutputStream {
  private final Path folder;
  private final OutputStream own = new FileOutputStream(FileDescriptor.err);
  private OutputStream current = own;

  GroupOutput(Path folder) {
    this.folder = folder;
    System.setOut(new PrintStream(this, true, Charset.defaultCharset()));
    System.setErr(new PrintStream(this, true, Charset.defaultCharset()));
  }

  synchronized void begin(String title) throws IOException {
    // Not a channel, which an interrupted member would close.
    current = new FileOutputStream(folder.resolve(title + ".log").toFile());
  }

  synchronized void end() throws IOException {
    current.close();
    current = own;
  }

  @Override
  public synchronized void write(int oneByte) throws IOException {
    current.write(oneByte);
  }

  @Override
  public synchronized void write(byte[] bytes, int offset, int length) throws IOException {
    current.write(bytes, offset, length);
  }
}
