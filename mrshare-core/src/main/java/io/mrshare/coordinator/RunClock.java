package io.mrshare.coordinator;

/** The report's time: seconds since the coordinator started. */
record RunClock(long startMillis) {
  double now() {
    return at(System.currentTimeMillis());
  }

  double at(long millis) {
    return (millis - startMillis) / 1000.0;
  }
}
