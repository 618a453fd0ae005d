package io.mrshare.yarn;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.sun.net.httpserver.HttpExchange;
import io.mrshare.service.PageAccess;
import io.mrshare.settings.ServiceSettings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URLDecoder;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.authorize.AccessControlList;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.webapp.util.WebAppUtils;

/**
 * Lets in the ResourceManager's proxy alone, and takes its word for who is asking, as Hadoop's own
 * ApplicationMasters do.
 */
final class ProxyGate implements PageAccess {
  private static final Pattern USER_COOKIE = Pattern.compile("(?:^|;\\s*)proxy-user=([^;]*)");

  private final List<String> proxies;
  private final String link;
  private final String owner;
  private final AccessControlList viewers;

  ProxyGate(Configuration conf, ApplicationId application) throws IOException {
    proxies = WebAppUtils.getProxyHostsAndPortsForAmFilter(conf);
    link = WebAppUtils.getHttpSchemePrefix(conf) + proxies.get(0) + "/proxy/" + application + "/";
    owner = UserGroupInformation.getCurrentUser().getShortUserName();
    // Without Kerberos the proxy knows nobody, and believes any name.
    viewers =
        ServiceSettings.VIEWERS
            .find(conf)
            .orElse(new AccessControlList(UserGroupInformation.isSecurityEnabled() ? "" : "*"));
  }

  @Override
  public String link(String server) {
    return link;
  }

  @Override
  public Optional<String> route(HttpExchange request) {
    Matcher cookie =
        USER_COOKIE.matcher(requireNonNullElse(request.getRequestHeaders().getFirst("Cookie"), ""));
    String user = cookie.find() ? URLDecoder.decode(cookie.group(1), UTF_8) : "";
    boolean allowed =
        viewers.isAllAllowed()
            || user.equals(owner)
            || (!user.isEmpty()
                && viewers.isUserAllowed(UserGroupInformation.createRemoteUser(user)));
    return allowed
            && proxies.stream()
                .anyMatch(proxy -> isAt(proxy, request.getRemoteAddress().getAddress()))
        ? Optional.of(request.getRequestURI().getRawPath())
        : Optional.empty();
  }

  private static boolean isAt(String proxy, InetAddress caller) {
    try {
      return List.of(InetAddress.getAllByName(proxy.replaceFirst(":\\d+$", ""))).contains(caller);
    } catch (UnknownHostException e) {
      return false;
    }
  }
}
