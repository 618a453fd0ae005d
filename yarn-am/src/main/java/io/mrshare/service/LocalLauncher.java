package io.mrshare.service;

import io.mrshare.process.ChildJvm;
import io.mrshare.process.Folders;
import io.mrshare.protocol.ServiceHome;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.jspecify.annotations.Nullable;

/** A service as a process of this machine, which outlives the command that starts it. */
public final class LocalLauncher implements Launcher {
  private final ServiceHome home;
  private final Path folder;
  private @Nullable Process process;

  public LocalLauncher(ServiceHome home) {
    this.home = home;
    folder = Path.of(home.folder().toUri().getPath());
  }

  @Override
  public void launch(Consumer<String> notices) throws IOException {
    if (isAlive()) {
      return;
    }
    ByteArrayOutputStream settings = new ByteArrayOutputStream();
    Configuration conf = new Configuration(home.conf());
    // It may have been relative to this directory.
    conf.set("mrshare.home", home.root().toString());
    conf.writeXml(settings);
    Folders.replace(folder.resolve(LocalService.SETTINGS), settings.toByteArray());
    File directory = Files.createDirectories(folder.resolve("directory")).toFile();
    process =
        new ChildJvm()
            .options("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:+ExitOnOutOfMemoryError")
            .start(
                LocalService.class.getName(),
                List.of(folder.toString()),
                child -> {
                  // In a session of its own, which the terminal's signals do not reach.
                  child.command().add(0, "setsid");
                  child
                      .directory(directory)
                      .redirectErrorStream(true)
                      .redirectOutput(console().toFile());
                });
  }

  @Override
  public String check() throws IOException {
    if (process != null && !process.isAlive() && !isAlive()) {
      throw new IOException(
          Files.readAllLines(console()).stream()
              .reduce((first, last) -> last)
              .orElse("its process exited with status " + process.exitValue()));
    }
    return "";
  }

  @Override
  public boolean isAlive() throws IOException {
    if (!Files.isDirectory(folder)) {
      return false;
    }
    try (FileChannel lock = LocalService.lockFile(folder)) {
      return lock.tryLock() == null;
    }
  }

  @Override
  public void close() {
    // The process goes on.
  }

  private Path console() {
    return folder.resolve("console.log");
  }
}
