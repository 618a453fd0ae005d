package io.mrshare.jobs;

/** {@link Hosted}, but it changes its JVM first. */
public final class Selfish {
  private Selfish() {}

  public static void main(String[] args) throws Exception {
    System.setProperty("selfish", "yes");
    Hosted.main(args);
  }
}
