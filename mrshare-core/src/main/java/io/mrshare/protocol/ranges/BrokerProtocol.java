package io.mrshare.protocol.ranges;

import io.mrshare.protocol.rpc.AccessKey;
import java.io.IOException;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.security.token.TokenInfo;

/**
 * A {@link Broker} on Hadoop's RPC. Records travel as bytes: a JSON library would cost every long
 * task its start.
 */
@TokenInfo(AccessKey.Selector.class)
public interface BrokerProtocol extends org.apache.hadoop.ipc.VersionedProtocol {
  /** Hadoop's RPC finds the version in a field of this name. */
  long versionID = 1;

  /** The key in a job's credentials. It opens this protocol and no other. */
  Text KEY_ALIAS = new Text("mrshare.broker.key");

  BytesWritable report(BytesWritable status) throws IOException;

  void offer(BytesWritable offer) throws IOException;

  BytesWritable next(String worker) throws IOException;

  void finish(String attempt, int claim, String failure) throws IOException;

  void mismatch(String attempt, String[] members, String reason) throws IOException;

  void leave(String attempt) throws IOException;
}
