package io.mrshare.protocol.job;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JarStoreTest {
  @TempDir Path folder;
  private JarStore store;

  @BeforeEach
  void open() throws IOException {
    store =
        new JarStore(
            new org.apache.hadoop.fs.Path(folder.resolve(".staging").toUri()), new Configuration());
  }

  @Test
  void aJarIsUploadedOnceAndDeletedWhenLongUnused() throws IOException {
    Path first = add("a.jar", "one");
    Files.setLastModifiedTime(first, FileTime.fromMillis(1000));
    assertThat(add("b.jar", "one")).isEqualTo(first).hasContent("one");
    assertThat(Files.getLastModifiedTime(first).toMillis()).as("not written again").isEqualTo(1000);
    Files.setLastModifiedTime(first.getParent(), FileTime.fromMillis(1000));
    assertThat(add("a.jar", "two")).hasContent("two");
    assertThat(first).doesNotExist();
  }

  @Test
  void aStoreThatOthersCanWriteIsNotUsed() throws IOException {
    Files.setPosixFilePermissions(
        add("a.jar", "one").getParent().getParent(), PosixFilePermissions.fromString("rwxrwxrwx"));
    assertThat(store.add(folder.resolve("a.jar"))).isEmpty();
  }

  private Path add(String name, String content) throws IOException {
    return Path.of(
        store
            .add(Files.writeString(folder.resolve(name), content))
            .orElseThrow()
            .toUri()
            .getPath());
  }
}
