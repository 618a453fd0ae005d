package io.mrshare.yarn;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProxyGateTest {
  @ParameterizedTest
  @CsvSource({
    "127.0.0.1, OWNER, true",
    "127.0.0.1, ann, true",
    "127.0.0.1, bob, false",
    "127.0.0.1, '', false",
    "127.0.0.2, OWNER, false"
  })
  void onlyViewersWhoComeThroughTheProxyAreLetIn(String address, String user, boolean allowed)
      throws IOException {
    Configuration conf = new YarnConfiguration();
    conf.set(YarnConfiguration.PROXY_ADDRESS, "127.0.0.1:8089");
    conf.set("mrshare.service.viewers", "ann");
    Headers headers = new Headers();
    headers.add(
        "Cookie",
        "proxy-user="
            + user.replace("OWNER", UserGroupInformation.getCurrentUser().getShortUserName()));
    HttpExchange request = mock(HttpExchange.class);
    when(request.getRequestHeaders()).thenReturn(headers);
    when(request.getRemoteAddress()).thenReturn(new InetSocketAddress(address, 1));
    when(request.getRequestURI()).thenReturn(URI.create("/jmx"));

    assertThat(new ProxyGate(conf, ApplicationId.newInstance(1, 1)).route(request).isPresent())
        .isEqualTo(allowed);
  }
}
