package io.mrshare.tests;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.minikdc.MiniKdc;

/**
 * A Kerberos realm on the loopback interface, with one principal for all daemons and one for each
 * user.
 */
final class Realm implements AutoCloseable {
  private static final String DAEMONS = "hadoop/localhost";

  private final Path folder;
  private final MiniKdc kdc;

  Realm(Path folder, String... users) throws Exception {
    this.folder = Files.createDirectories(folder);
    kdc = new MiniKdc(MiniKdc.createConf(), folder.toFile());
    kdc.start();
    kdc.createPrincipal(keytab("hadoop").toFile(), DAEMONS, "HTTP/localhost");
    for (String user : users) {
      kdc.createPrincipal(keytab(user).toFile(), user);
    }
  }

  Path keytab(String user) {
    return folder.resolve(user + ".keytab");
  }

  String principal(String user) {
    return user + "@" + kdc.getRealm();
  }

  /** With which a JVM finds the realm. */
  Map<String, String> environment() {
    return Map.of("JAVA_TOOL_OPTIONS", "-Djava.security.krb5.conf=" + kdc.getKrb5conf());
  }

  /** The same, and Hadoop logs in as this user. */
  Map<String, String> environment(String user) {
    Map<String, String> environment = new HashMap<>(environment());
    environment.putAll(
        Map.of("KRB5PRINCIPAL", principal(user), "KRB5KEYTAB", keytab(user).toString()));
    return environment;
  }

  Map<String, String> site() {
    Map<String, String> site =
        new HashMap<>(
            Map.of(
                "hadoop.security.authentication", "kerberos",
                "dfs.block.access.token.enable", "true",
                "dfs.data.transfer.protection", "authentication",
                "ignore.secure.ports.for.testing", "true",
                "dfs.web.authentication.kerberos.principal", principal("HTTP/localhost"),
                "dfs.web.authentication.kerberos.keytab", keytab("hadoop").toString(),
                "yarn.nodemanager.env-whitelist", "JAVA_HOME,JAVA_TOOL_OPTIONS,PATH,LANG"));
    for (String daemon : List.of("dfs.namenode", "dfs.datanode")) {
      site.put(daemon + ".kerberos.principal", principal(DAEMONS));
      site.put(daemon + ".keytab.file", keytab("hadoop").toString());
    }
    for (String daemon :
        List.of("yarn.resourcemanager", "yarn.nodemanager", "mapreduce.jobhistory")) {
      site.put(daemon + ".principal", principal(DAEMONS));
      site.put(daemon + ".keytab", keytab("hadoop").toString());
    }
    return site;
  }

  @Override
  public void close() {
    kdc.stop();
  }
}
