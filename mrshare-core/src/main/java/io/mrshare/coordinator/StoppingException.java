package io.mrshare.coordinator;

import java.io.IOException;

/**
 * A service that is draining takes no new client. Nothing has been accepted, so the job may run
 * elsewhere.
 */
public final class StoppingException extends IOException {
  private static final long serialVersionUID = 1;

  public StoppingException(String message) {
    super(message);
  }
}
