package io.mrshare.settings;

import org.apache.hadoop.conf.Configuration;

/** What a job shares beyond its scan. */
public final class SharingSettings {
  static final Declarations OWN = new Declarations();

  private static final Setting<Output> OUTPUT = OWN.choice("share.output", Output.class);
  private static final Setting<Boolean> FUNCTION = OWN.flag("share.function");
  private static final Setting<FilterPolicy> FILTER_POLICY =
      OWN.choice("filter.policy", FilterPolicy.class);

  /** When map output is shared. */
  public enum Output {
    AUTO,
    OFF,
    FORCE
  }

  private SharingSettings() {}

  /** Either side can say off. */
  public static Output output(Configuration job, Configuration site) {
    Output ofSite = OUTPUT.find(site).orElse(Output.AUTO);
    return ofSite == Output.OFF ? ofSite : OUTPUT.find(job).orElse(ofSite);
  }

  public static boolean function(Configuration job, Configuration site) {
    return FUNCTION.find(job).orElse(true) && FUNCTION.find(site).orElse(true);
  }

  public static FilterPolicy filterPolicy(Configuration job) {
    return FILTER_POLICY.find(job).orElse(FilterPolicy.RANK);
  }
}
