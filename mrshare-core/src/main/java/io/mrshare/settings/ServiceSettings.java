package io.mrshare.settings;

import java.time.Duration;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.authorize.AccessControlList;

/** The settings of the service and its clients. {@code docs/settings.md} describes them. */
public final class ServiceSettings {
  static final Declarations OWN = new Declarations();

  public static final Setting<Duration> WINDOW = OWN.time("service.window");
  public static final Setting<Hold> HOLD =
      OWN.declare(
          "service.hold",
          "a time of day and its zone, such as '01:00 Europe/Berlin' or '22:00-01:00 UTC'",
          Hold::parse);
  public static final Setting<String> NAME =
      OWN.declare(
          "service.name",
          "up to 40 lower-case letters, digits and hyphens",
          text -> Declarations.matching(text, "[a-z0-9][a-z0-9-]{0,39}"));
  public static final Setting<String> KEYTAB =
      OWN.declare("kerberos.keytab", "a local file", Declarations::path);
  public static final Setting<String> PRINCIPAL =
      OWN.declare(
          "kerberos.principal",
          "a principal such as etl@EXAMPLE.COM",
          text -> Declarations.matching(text, "\\S+"));
  public static final Setting<Integer> MAX_QUEUE = OWN.count("service.queue.max", 100_000);
  public static final Setting<Boolean> REQUIRED = OWN.flag("service.required");
  public static final Setting<Duration> PATIENCE = OWN.time("service.patience");
  public static final Setting<AccessControlList> VIEWERS =
      OWN.declare("service.viewers", "a Hadoop access list", AccessControlList::new);
  public static final Setting<Boolean> AUTOSTART = OWN.flag("service.autostart");
  public static final Setting<Duration> IDLE = OWN.time("service.idle");
  private static final Setting<Integer> ROUND_SIZE = OWN.count("service.round.size", 100_000);
  private static final Setting<Integer> KEPT = OWN.count("service.jobs.kept", 100_000);

  private ServiceSettings() {}

  public static String name(Configuration conf) {
    return NAME.find(conf).orElse("default");
  }

  public static Duration window(Configuration conf) {
    return WINDOW.find(conf).orElse(Duration.ofSeconds(hasFixedWindow(conf) ? 20 : 0));
  }

  /** Otherwise the service decides for each job. */
  public static boolean hasFixedWindow(Configuration conf) {
    return WINDOW.find(conf).isPresent() || HOLD.find(conf).isPresent();
  }

  public static int roundSize(Configuration conf) {
    return ROUND_SIZE.find(conf).orElse(256);
  }

  public static int maxQueue(Configuration conf) {
    return MAX_QUEUE.find(conf).orElse(500);
  }

  public static int jobsKept(Configuration conf) {
    return KEPT.find(conf).orElse(1000);
  }

  public static Duration patience(Configuration conf) {
    return PATIENCE.find(conf).orElse(Duration.ofMinutes(30));
  }
}
