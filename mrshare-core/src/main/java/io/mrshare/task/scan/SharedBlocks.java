package io.mrshare.task.scan;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.CRC32;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.jspecify.annotations.Nullable;

/**
 * Decompresses each block of a SequenceFile or an Avro file once for the members of a pass. A block
 * is known by its codec and its compressed bytes, so sharing cannot change a result.
 */
public final class SharedBlocks {
  /** A larger one is left to its reader, which may never hold all of it. */
  static final int LARGEST_BLOCK = 4 << 20;

  private static final long CACHED_BYTES = 32 << 20;
  private static final int BYTES_PER_ENTRY = 128;
  private static final String AVRO_PACKAGE = "org.apache.avro.file.";
  private static final ThreadLocal<SharedBlocks> OF_THREAD = new ThreadLocal<>();

  private final Map<Block, Block> blocks = new LinkedHashMap<>();
  private final AtomicLong givenBytes = new AtomicLong();
  private final AtomicLong decompressedBytes = new AtomicLong();
  private volatile int readers;
  private long cachedBytes;

  /** A member's own codec at work on one block. */
  interface Decompression {
    byte[] run() throws IOException;
  }

  private static final class Block {
    final String codec;
    final byte[] compressed;
    final int hash;
    byte @Nullable [] plain;
    int uses;
    long counted;

    Block(String codec, byte[] compressed) {
      this.codec = codec;
      this.compressed = compressed;
      CRC32 sum = new CRC32();
      sum.update(compressed);
      hash = (int) sum.getValue();
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Block block
          && codec.equals(block.codec)
          && Arrays.equals(compressed, block.compressed);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  /** What members' classes call in place of the method of Avro's {@code codec}. */
  public static ByteBuffer decompressAvro(Object codec, ByteBuffer block) throws IOException {
    SharedBlocks shared = OF_THREAD.get();
    String name = codec.getClass().getName();
    if (shared == null
        || !shared.isWanted()
        || block.remaining() > LARGEST_BLOCK
        || !name.startsWith(AVRO_PACKAGE)
        || name.endsWith(".NullCodec")) {
      return callAvro(codec, block);
    }
    // Avro reads its next block into the array that it is given.
    return ByteBuffer.wrap(
        shared.plain(name, bytesOf(block), () -> bytesOf(callAvro(codec, block))).clone());
  }

  /** What the readers have been given, which each would have decompressed. */
  public long givenBytes() {
    return givenBytes.get();
  }

  public long decompressedBytes() {
    return decompressedBytes.get();
  }

  /** For the Avro readers of the current thread. */
  void serveThread() {
    OF_THREAD.set(this);
  }

  synchronized void addReader() {
    readers = readers + 1;
  }

  boolean isWanted() {
    return readers > 1;
  }

  synchronized void clear() {
    blocks.clear();
    cachedBytes = 0;
  }

  /** The result is not to be changed. */
  byte[] plain(String codec, byte[] compressed, Decompression own) throws IOException {
    Block block = find(new Block(codec, compressed));
    byte[] plain;
    synchronized (block) {
      plain = block.plain;
      if (plain == null) {
        plain = own.run();
        block.plain = plain;
        decompressedBytes.addAndGet(plain.length);
      }
    }
    givenBytes.addAndGet(plain.length);
    used(block, plain.length);
    return plain;
  }

  private synchronized Block find(Block wanted) {
    return blocks.computeIfAbsent(wanted, same -> same);
  }

  /** A block goes when every reader has had it, or when it is the oldest of too many. */
  private synchronized void used(Block block, int plainBytes) {
    if (block.uses++ == 0 && blocks.containsKey(block)) {
      block.counted = (long) BYTES_PER_ENTRY + block.compressed.length + plainBytes;
      cachedBytes += block.counted;
    }
    if (block.uses == readers) {
      remove(block);
    }
    while (cachedBytes > CACHED_BYTES && !blocks.isEmpty()) {
      remove(blocks.keySet().iterator().next());
    }
  }

  private void remove(Block block) {
    blocks.remove(block);
    cachedBytes -= block.counted;
    block.counted = 0;
  }

  private static byte[] bytesOf(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.remaining()];
    buffer.duplicate().get(bytes);
    return bytes;
  }

  private static ByteBuffer callAvro(Object codec, ByteBuffer block) throws IOException {
    try {
      Method method =
          Class.forName(AVRO_PACKAGE + "Codec", false, codec.getClass().getClassLoader())
              .getDeclaredMethod("decompress", ByteBuffer.class);
      method.setAccessible(true);
      return (ByteBuffer) method.invoke(codec, block);
    } catch (InvocationTargetException e) {
      return ExceptionUtils.rethrow(e.getTargetException());
    } catch (ReflectiveOperationException e) {
      throw new IOException("cannot call " + codec.getClass().getName(), e);
    }
  }
}
