package io.mrshare.yarn;

import io.mrshare.protocol.ServiceHome;
import java.io.IOException;
import java.util.Set;
import java.util.TimerTask;
import java.util.function.BooleanSupplier;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.security.token.delegation.AbstractDelegationTokenIdentifier;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a service with a keytab alive. YARN fetches an attempt's files with the tokens that its
 * application was submitted with, so once those have run out no attempt can start. Before that, the
 * service submits a new application, which takes its journal over.
 */
final class ServiceRenewal extends TimerTask {
  private static final Logger LOG = LoggerFactory.getLogger(ServiceRenewal.class);
  private static final double PART_OF_LIFE = 0.75;
  private static final long TICK_MILLIS = 10_000;

  private final ServiceHome home;
  private final ApplicationId own;
  private final long due;
  private final BooleanSupplier draining;

  private ServiceRenewal(ServiceHome home, ApplicationId own, long due, BooleanSupplier draining) {
    this.home = home;
    this.own = own;
    this.due = due;
    this.draining = draining;
  }

  /** {@code given} are the application's credentials. */
  static void keepUp(
      ServiceHome home, ApplicationId own, Credentials given, BooleanSupplier draining)
      throws IOException {
    if (UserGroupInformation.isLoginKeytabBased()) {
      long due = Long.MAX_VALUE;
      for (Token<?> token : given.getAllTokens()) {
        if (token.decodeIdentifier() instanceof AbstractDelegationTokenIdentifier life) {
          due =
              Math.min(
                  due,
                  life.getIssueDate()
                      + (long) (PART_OF_LIFE * (life.getMaxDate() - life.getIssueDate())));
        }
      }
      new java.util.Timer("succession", true)
          .schedule(new ServiceRenewal(home, own, due, draining), TICK_MILLIS, TICK_MILLIS);
    }
  }

  @Override
  public void run() {
    try {
      UserGroupInformation.getLoginUser().checkTGTAndReloginFromKeytab();
      if (System.currentTimeMillis() > due && !draining.getAsBoolean()) {
        try (YarnLauncher launcher = new YarnLauncher(home)) {
          launcher.launchBeside(Set.of(own), LOG::info);
        }
      }
    } catch (IOException | RuntimeException e) {
      LOG.warn("Cannot renew the service's credentials", e);
    }
  }
}
