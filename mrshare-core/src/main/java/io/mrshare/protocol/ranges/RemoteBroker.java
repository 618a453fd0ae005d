package io.mrshare.protocol.ranges;

import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.Wire;
import io.mrshare.protocol.rpc.AccessKey;
import io.mrshare.protocol.rpc.Rpc;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.ipc.ProtocolSignature;
import org.apache.hadoop.ipc.RPC;
import org.apache.hadoop.net.NetUtils;
import org.apache.hadoop.security.UserGroupInformation;
import org.jspecify.annotations.Nullable;

/** A task's or a helper's connection to the broker. It is made on first use. */
public final class RemoteBroker implements Broker, Closeable {
  private final GroupSpec.Brokerage where;
  private final Configuration conf;
  private final UserGroupInformation user;
  private @Nullable BrokerProtocol remote;
  private volatile boolean answered;

  public RemoteBroker(GroupSpec.Brokerage where, Configuration conf) throws IOException {
    this.where = where;
    this.conf = conf;
    user = UserGroupInformation.getCurrentUser();
  }

  /** The other end. */
  public static RPC.Server serve(
      Broker broker, AccessKey key, String host, int threads, Configuration site)
      throws IOException {
    return Rpc.serve(BrokerProtocol.class, new Service(broker), key, host, threads, site);
  }

  @Override
  public Order report(Status status) throws IOException {
    Order order =
        Order.read(
            Wire.input(remote().report(Wire.toBytes(status, (out, same) -> same.write(out)))));
    answered = true;
    return order;
  }

  @Override
  public void offer(Offer offer) throws IOException {
    remote().offer(Wire.toBytes(offer, (out, same) -> same.write(out)));
    answered = true;
  }

  @Override
  public Assignment next(String worker) throws IOException {
    return Assignment.read(Wire.input(remote().next(worker)));
  }

  @Override
  public void finish(String attempt, int claim, String failure) throws IOException {
    remote().finish(attempt, claim, failure);
  }

  @Override
  public void mismatch(String attempt, String[] members, String reason) throws IOException {
    remote().mismatch(attempt, members, reason);
  }

  @Override
  public void leave(String attempt) throws IOException {
    remote().leave(attempt);
  }

  /** Whether the broker knows of this worker. */
  public boolean hasAnswered() {
    return answered;
  }

  @Override
  public synchronized void close() {
    if (remote != null) {
      RPC.stopProxy(remote);
    }
  }

  private synchronized BrokerProtocol remote() throws IOException {
    if (remote == null) {
      byte[] secret = user.getCredentials().getSecretKey(BrokerProtocol.KEY_ALIAS);
      if (secret == null) {
        throw new IOException("the job's credentials lack the coordinator's key");
      }
      remote =
          Rpc.connect(
              BrokerProtocol.class,
              NetUtils.createSocketAddrForHost(where.host(), where.port()),
              new AccessKey(secret),
              "",
              Duration.ofSeconds(30),
              conf);
    }
    return remote;
  }

  private record Service(Broker broker) implements BrokerProtocol {
    @Override
    public BytesWritable report(BytesWritable status) throws IOException {
      return Wire.toBytes(
          broker.report(Status.read(Wire.input(status))), (out, order) -> order.write(out));
    }

    @Override
    public void offer(BytesWritable offer) throws IOException {
      broker.offer(Offer.read(Wire.input(offer)));
    }

    @Override
    public BytesWritable next(String worker) throws IOException {
      return Wire.toBytes(broker.next(worker), (out, assignment) -> assignment.write(out));
    }

    @Override
    public void finish(String attempt, int claim, String failure) throws IOException {
      broker.finish(attempt, claim, failure);
    }

    @Override
    public void mismatch(String attempt, String[] members, String reason) throws IOException {
      broker.mismatch(attempt, members, reason);
    }

    @Override
    public void leave(String attempt) throws IOException {
      broker.leave(attempt);
    }

    @Override
    public long getProtocolVersion(String protocol, long clientVersion) {
      return versionID;
    }

    @Override
    public ProtocolSignature getProtocolSignature(
        String protocol, long clientVersion, int methodsHash) throws IOException {
      return ProtocolSignature.getProtocolSignature(this, protocol, clientVersion, methodsHash);
    }
  }
}
