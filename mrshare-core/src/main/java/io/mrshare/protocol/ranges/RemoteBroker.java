package io.mrshare.protocol.ranges;

import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.Wire;
import io.mrshare.protocol.rpc.AccessKey;
import io.mrshare.protocol.rpc.Rpc;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.IOException;
import java.time.Duration;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.DataOutputBuffer;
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
    Order order = Order.read(input(remote().report(bytes(status, (out, same) -> same.write(out)))));
    answered = true;
    return order;
  }

  @Override
  public void offer(Offer offer) throws IOException {
    remote().offer(bytes(offer, (out, same) -> same.write(out)));
    answered = true;
  }

  @Override
  public Assignment next(String worker) throws IOException {
    return Assignment.read(input(remote().next(worker)));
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

  private static <T> BytesWritable bytes(T message, Wire.Writer<T> writer) throws IOException {
    DataOutputBuffer out = new DataOutputBuffer();
    writer.write(out, message);
    return new BytesWritable(out.getData(), out.getLength());
  }

  private static DataInput input(BytesWritable bytes) {
    return new DataInputStream(new ByteArrayInputStream(bytes.getBytes(), 0, bytes.getLength()));
  }

  private record Service(Broker broker) implements BrokerProtocol {
    @Override
    public BytesWritable report(BytesWritable status) throws IOException {
      return bytes(broker.report(Status.read(input(status))), (out, order) -> order.write(out));
    }

    @Override
    public void offer(BytesWritable offer) throws IOException {
      broker.offer(Offer.read(input(offer)));
    }

    @Override
    public BytesWritable next(String worker) throws IOException {
      return bytes(broker.next(worker), (out, assignment) -> assignment.write(out));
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
