package io.mrshare.protocol.workers;

import io.mrshare.protocol.rpc.AccessKey;
import java.io.IOException;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.security.token.TokenInfo;

/** A worker's calls to its pool. Each may be made twice. */
@TokenInfo(AccessKey.Selector.class)
public interface WorkerProtocol extends org.apache.hadoop.ipc.VersionedProtocol {
  /** Hadoop's RPC finds the version in a field of this name. */
  long versionID = 1;

  /** The pool's key, in the credentials that a worker starts with. */
  Text KEY_ALIAS = new Text("mrshare.worker.key");

  /**
   * Says that the worker is clean, and has had {@code taken} orders. It waits a little for the next
   * {@link WorkOrder}, and answers with no bytes if there is none.
   */
  BytesWritable next(String worker, int taken) throws IOException, InterruptedException;

  /** Takes a {@link WorkerReport} on the worker's present order. */
  void report(String worker, BytesWritable report) throws IOException;

  /** The worker is about to exit, because it cannot be shown to be clean. */
  void retire(String worker, String reason) throws IOException;
}
