package io.mrshare.coordinator.launch;

/** The report's time: seconds since the coordinator started. */
public record RunClock(long startMillis) {
  public double now() {
    return at(System.currentTimeMillis());
  }

  public double at(long millis) {
    return (millis - startMillis) / 1000.0;
  }
}
