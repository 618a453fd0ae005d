package io.mrshare.service;

import java.io.Closeable;
import java.io.IOException;
import java.util.function.Consumer;

/** Starts a service's process, and knows whether there is one. */
public interface Launcher extends Closeable {
  /** Unless there is one. It does not wait. */
  void launch(Consumer<String> notices) throws IOException;

  /**
   * Throws, with the cause, if the process that was launched has ended. Otherwise it returns what
   * that is waiting for, or empty text.
   */
  String check() throws IOException;

  /** Also while it starts, or starts again. */
  boolean isAlive() throws IOException;
}
