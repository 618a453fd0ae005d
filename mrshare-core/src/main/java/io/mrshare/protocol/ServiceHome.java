package io.mrshare.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mrshare.process.Folders;
import io.mrshare.protocol.rpc.AccessKey;
import io.mrshare.report.Json;
import io.mrshare.settings.ServiceSettings;
import io.mrshare.settings.Settings;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.MRConfig;

/**
 * The private folder of one user's service. Its journal is there, and clients find it by the
 * address that it leaves there.
 */
public record ServiceHome(Path folder, boolean embedded, Configuration conf) {
  /** Of the address, and of the calls that are made to it. */
  private static final int VERSION = 1;

  /** Whoever can read the key may call. */
  public record Address(int version, String host, int port, String key) {}

  /**
   * That of {@code mrshare.service.name}. Where {@code mrshare.home} is not on the cluster, the
   * user's home folder there stands in.
   */
  public static ServiceHome of(Configuration conf) throws IOException {
    boolean embedded = !Settings.framework(conf).equals(MRConfig.YARN_FRAMEWORK_NAME);
    if (embedded && Settings.localHome(conf).isEmpty()) {
      throw new IOException("without YARN, a service needs mrshare.home to be a local folder");
    }
    Path home = Settings.sharedHome(conf, embedded);
    return new ServiceHome(
        home.getFileSystem(conf)
            .makeQualified(new Path(home, "services/" + ServiceSettings.name(conf))),
        embedded,
        conf);
  }

  /** Such as "the service 'night'". */
  public String title() {
    return "the service '" + folder.getName() + "'";
  }

  /** What the service takes for {@code mrshare.home}. */
  public Path root() {
    return folder.getParent().getParent();
  }

  public Path journal() {
    return new Path(folder, "journal");
  }

  /**
   * Anyone else who could write here would be sent this user's tokens, and who could read would
   * have the key.
   */
  public void create() throws IOException {
    Folders.createPrivate(folder, conf);
  }

  /** Readers see the old address or the new. */
  public void publish(String host, int port, AccessKey key) throws IOException {
    byte[] json =
        Json.line(new Address(VERSION, host, port, HexFormat.of().formatHex(key.toBytes())))
            .getBytes(UTF_8);
    Folders.replace(addressFile(), json, conf);
  }

  /** Says that the service has ended with nothing left to do. */
  public void withdraw() throws IOException {
    fs().delete(addressFile(), false);
  }

  /** Whether the service has been started, and has not been stopped in good order. */
  public boolean hasAddress() throws IOException {
    return fs().exists(addressFile());
  }

  public Optional<Address> address() throws IOException {
    Address address;
    try (InputStream in = fs().open(addressFile())) {
      Folders.checkPrivate(folder, conf);
      address = Json.read(new String(in.readAllBytes(), UTF_8), Address.class);
    } catch (FileNotFoundException e) {
      return Optional.empty();
    } catch (com.fasterxml.jackson.core.JacksonException e) {
      // Its message would quote the key.
      throw new IOException(addressFile() + " is damaged, or of another release");
    }
    if (address.version != VERSION) {
      throw new IOException("it is of another release");
    }
    return Optional.of(address);
  }

  private Path addressFile() {
    return new Path(folder, "address");
  }

  private FileSystem fs() throws IOException {
    return Folders.withoutChecksums(folder, conf);
  }
}
