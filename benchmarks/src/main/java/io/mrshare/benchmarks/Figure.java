package io.mrshare.benchmarks;

/** What is measured. */
enum Figure {
  WALL("Wall s"),
  CPU("CPU s"),
  TASK_CPU("In tasks s"),
  MEMORY("Peak MB"),
  READ("Read MB"),
  SHUFFLED("Shuffled MB"),
  PAIRS("Shuffled pairs / 1000"),
  MASTER_START("AM start s"),
  COLD_WAIT("Cold helper s"),
  WARM_WAIT("Warm helper s");

  final String heading;

  Figure(String heading) {
    this.heading = heading;
  }
}
