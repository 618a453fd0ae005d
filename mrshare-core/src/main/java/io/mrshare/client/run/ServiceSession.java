package io.mrshare.client.run;

import io.mrshare.client.provider.CoordinatorAddress;
import io.mrshare.client.provider.ServiceLink;
import io.mrshare.protocol.ServiceHome;
import io.mrshare.protocol.ServiceInfo;
import io.mrshare.report.Words;
import io.mrshare.settings.Settings;
import java.io.IOException;
import java.security.SecureRandom;
import java.sql.Connection;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.slf4j.LoggerFactory;

/** A batch on a service that is running. Its members meet those of the service's other clients. */
public final class ServiceSession implements Session {
  private final CoordinatorAddress ticket;
  private final Configuration conf;

  private ServiceSession(ServiceHome home, String title) {
    String name = title.replaceFirst("\\.[^.]*$", "").replaceAll("[\\s\\p{Cc}/]", "_");
    ticket =
        CoordinatorAddress.ofService(
            home, name + "-" + HexFormat.of().toHexDigits(new SecureRandom().nextInt()));
    conf = home.conf();
  }

  /**
   * Nothing if there is no service that would run the batch with its settings. Where there is one,
   * {@code notices} hears what became of it.
   */
  public static Optional<Session> find(Configuration conf, String title, Consumer<String> notices) {
    ServiceHome home;
    Optional<ServiceInfo> standing;
    try {
      home = ServiceHome.of(conf);
      standing = ServiceLink.standing(home);
    } catch (IOException | IllegalArgumentException e) {
      LoggerFactory.getLogger(ServiceSession.class).info("No service: {}", e.toString());
      return Optional.empty();
    }
    if (standing.isEmpty()) {
      return Optional.empty();
    }
    Optional<String> obstacle =
        standing.get().service().draining()
            ? Optional.of("is stopping")
            : Settings.ofCoordinator(conf).entrySet().stream()
                .filter(own -> !own.getValue().equals(standing.get().settings().get(own.getKey())))
                .map(own -> "has another " + own.getKey())
                .sorted()
                .findFirst();
    notices.accept(
        obstacle
            .map(why -> home.title() + " " + why + ", so the batch gets a coordinator of its own")
            .orElse(
                "the jobs go to " + home.title() + ": " + Words.window(standing.get().service())));
    return obstacle.isPresent() ? Optional.empty() : Optional.of(new ServiceSession(home, title));
  }

  @Override
  public Connection open(Consumer<String> notices, Runnable underWay) throws IOException {
    underWay.run();
    return new Connection(ticket.connect("", conf), ticket);
  }

  @Override
  public void close() {
    // The service removes what the batch's members leave.
  }
}
