package io.mrshare.coordinator.server;

import io.mrshare.coordinator.engine.Engine;
import java.io.IOException;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.ipc.ProtocolSignature;
import org.apache.hadoop.mapreduce.Cluster;
import org.apache.hadoop.mapreduce.ClusterMetrics;
import org.apache.hadoop.mapreduce.QueueAclsInfo;
import org.apache.hadoop.mapreduce.QueueInfo;
import org.apache.hadoop.mapreduce.TaskTrackerInfo;
import org.apache.hadoop.mapreduce.protocol.ClientProtocol;
import org.apache.hadoop.mapreduce.security.token.delegation.DelegationTokenIdentifier;
import org.apache.hadoop.security.authorize.AccessControlList;
import org.apache.hadoop.security.token.Token;

/**
 * The part of the client protocol that is about the cluster. Stock Hadoop's answers are passed on.
 */
abstract class ClusterQueries implements ClientProtocol {
  private final Engine engine;

  ClusterQueries(Engine engine) {
    this.engine = engine;
  }

  @Override
  public long getProtocolVersion(String protocol, long clientVersion) {
    return ClientProtocol.versionID;
  }

  @Override
  public ProtocolSignature getProtocolSignature(
      String protocol, long clientVersion, int methodsHash) throws IOException {
    return ProtocolSignature.getProtocolSignature(this, protocol, clientVersion, methodsHash);
  }

  @Override
  public String getStagingAreaDir() throws IOException, InterruptedException {
    return engine.stagingArea().toString();
  }

  @Override
  public ClusterMetrics getClusterMetrics() throws IOException, InterruptedException {
    return engine.cluster().getClusterMetrics();
  }

  @Override
  public Cluster.JobTrackerStatus getJobTrackerStatus() throws IOException, InterruptedException {
    return engine.cluster().getJobTrackerStatus();
  }

  @Override
  public long getTaskTrackerExpiryInterval() throws IOException, InterruptedException {
    return engine.cluster().getTaskTrackerExpiryInterval();
  }

  @Override
  public String getFilesystemName() throws IOException, InterruptedException {
    return engine.cluster().getFilesystemName();
  }

  @Override
  public TaskTrackerInfo[] getActiveTrackers() throws IOException, InterruptedException {
    return engine.cluster().getActiveTrackers();
  }

  @Override
  public TaskTrackerInfo[] getBlacklistedTrackers() throws IOException, InterruptedException {
    return engine.cluster().getBlacklistedTrackers();
  }

  @Override
  public String getSystemDir() throws IOException, InterruptedException {
    return engine.cluster().getSystemDir();
  }

  @Override
  public String getJobHistoryDir() throws IOException, InterruptedException {
    return engine.cluster().getJobHistoryDir();
  }

  @Override
  public QueueInfo[] getQueues() throws IOException, InterruptedException {
    return engine.cluster().getQueues();
  }

  @Override
  public QueueInfo getQueue(String queue) throws IOException, InterruptedException {
    return engine.cluster().getQueue(queue);
  }

  @Override
  public QueueAclsInfo[] getQueueAclsForCurrentUser() throws IOException, InterruptedException {
    return engine.cluster().getQueueAclsForCurrentUser();
  }

  @Override
  public QueueInfo[] getRootQueues() throws IOException, InterruptedException {
    return engine.cluster().getRootQueues();
  }

  @Override
  public QueueInfo[] getChildQueues(String queue) throws IOException, InterruptedException {
    return engine.cluster().getChildQueues(queue);
  }

  @Override
  public Token<DelegationTokenIdentifier> getDelegationToken(Text renewer)
      throws IOException, InterruptedException {
    return engine.cluster().getDelegationToken(renewer);
  }

  @Override
  public long renewDelegationToken(Token<DelegationTokenIdentifier> token)
      throws IOException, InterruptedException {
    return engine.cluster().renewDelegationToken(token);
  }

  @Override
  public void cancelDelegationToken(Token<DelegationTokenIdentifier> token)
      throws IOException, InterruptedException {
    engine.cluster().cancelDelegationToken(token);
  }

  @Override
  public AccessControlList getQueueAdmins(String queue) throws IOException {
    return engine.cluster().getQueueAdmins(queue);
  }
}
