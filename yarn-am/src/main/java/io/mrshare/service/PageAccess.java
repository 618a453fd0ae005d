package io.mrshare.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.Optional;
import java.util.UUID;

/** Decides who sees a service's page. */
public interface PageAccess {
  /** The page's address for those who may, given that of its server. */
  String link(String server);

  /** The route that a request asks for, or nothing if it is refused. */
  Optional<String> route(HttpExchange request) throws IOException;

  /**
   * For a server on the loopback interface, which every user of the machine reaches: the link holds
   * a secret.
   */
  static PageAccess bySecretPath() {
    String secret = UUID.randomUUID() + "/";
    return new PageAccess() {
      @Override
      public String link(String server) {
        return server + secret;
      }

      @Override
      public Optional<String> route(HttpExchange request) {
        String path = request.getRequestURI().getRawPath();
        int end = Math.min(path.length(), 1 + secret.length());
        return MessageDigest.isEqual(
                ("/" + secret).getBytes(UTF_8), path.substring(0, end).getBytes(UTF_8))
            ? Optional.of(path.substring(end - 1))
            : Optional.empty();
      }
    };
  }
}
