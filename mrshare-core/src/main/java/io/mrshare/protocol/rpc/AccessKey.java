package io.mrshare.protocol.rpc;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.Collection;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.ipc.Server;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.token.SecretManager;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.security.token.TokenIdentifier;
import org.apache.hadoop.security.token.TokenSelector;
import org.jspecify.annotations.Nullable;

/**
 * The secret of one run. Whoever can read it, which is the run's owner alone, can make the tokens
 * that the coordinator accepts. Hadoop's SASL exchange proves a token without sending it.
 */
public final class AccessKey extends SecretManager<AccessKey.Caller> {
  private static final Text KIND = new Text("MRSHARE");

  private final byte[] secret;

  public AccessKey(byte[] secret) {
    this.secret = secret.clone();
  }

  public static AccessKey random() {
    byte[] secret = new byte[32];
    new SecureRandom().nextBytes(secret);
    return new AccessKey(secret);
  }

  public byte[] toBytes() {
    return secret.clone();
  }

  Token<Caller> tokenFor(String driver) {
    return new Token<>(new Caller(driver), this);
  }

  @Override
  protected byte[] createPassword(Caller caller) {
    return createPassword(caller.getBytes(), createSecretKey(secret));
  }

  @Override
  public byte[] retrievePassword(Caller caller) {
    return createPassword(caller);
  }

  @Override
  public Caller createIdentifier() {
    return new Caller("");
  }

  /** Who is calling: a driver, a task or a helper. */
  public static final class Caller extends TokenIdentifier {
    private String driver;

    Caller(String driver) {
      this.driver = driver;
    }

    public static String current() {
      return Server.getRemoteUser().getTokenIdentifiers().stream()
          .filter(Caller.class::isInstance)
          .map(caller -> ((Caller) caller).driver)
          .findFirst()
          .orElseThrow();
    }

    @Override
    public Text getKind() {
      return KIND;
    }

    @Override
    public UserGroupInformation getUser() {
      return UserGroupInformation.createRemoteUser("mrshare");
    }

    @Override
    public void write(DataOutput out) throws IOException {
      out.writeUTF(driver);
    }

    @Override
    public void readFields(DataInput in) throws IOException {
      driver = in.readUTF();
    }
  }

  /** Picks MRShare's token for a connection. */
  public static final class Selector implements TokenSelector<Caller> {
    @Override
    @SuppressWarnings("unchecked")
    public @Nullable Token<Caller> selectToken(
        Text service, Collection<Token<? extends TokenIdentifier>> tokens) {
      return (Token<Caller>)
          tokens.stream().filter(token -> token.getKind().equals(KIND)).findFirst().orElse(null);
    }
  }
}
