package io.mrshare.tests;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A test with a batch, and a folder of text for it. */
abstract class Differential {
  @TempDir(cleanup = org.junit.jupiter.api.io.CleanupMode.ON_SUCCESS)
  Path folder;

  TestBatch batch;
  String text;

  @BeforeEach
  void createBatch() throws IOException {
    batch = new TestBatch(folder);
    text = Inputs.folder(folder.resolve("text"), 900, 500);
  }
}
