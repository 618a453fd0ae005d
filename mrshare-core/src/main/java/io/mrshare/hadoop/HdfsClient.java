package io.mrshare.hadoop;

import org.apache.hadoop.fs.FileSystem;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An HDFS client reads its settings once, and a driver has made its own before it submits. */
public final class HdfsClient {
  private static final Logger LOG = LoggerFactory.getLogger(HdfsClient.class);

  private HdfsClient() {}

  /** Sets how closing a file waits for the NameNode. Any other file system stays as it is. */
  public static void setCloseRetries(FileSystem fs, int firstDelayMillis, int tries) {
    try {
      Object client = fs.getClass().getMethod("getClient").invoke(fs);
      Object settings = client.getClass().getMethod("getConf").invoke(client);
      set(settings, "numBlockWriteLocateFollowingRetry", tries);
      set(settings, "blockWriteLocateFollowingInitialDelayMs", firstDelayMillis);
    } catch (ReflectiveOperationException | RuntimeException e) {
      LOG.debug("{} keeps its settings", fs.getUri(), e);
    }
  }

  private static void set(Object owner, String name, int value)
      throws ReflectiveOperationException {
    java.lang.reflect.Field field = owner.getClass().getDeclaredField(name);
    field.setAccessible(true);
    field.setInt(owner, value);
  }
}
