package io.mrshare.task.scan;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.conf.Configured;
import org.apache.hadoop.io.DataInputBuffer;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.hadoop.io.compress.CompressionInputStream;
import org.apache.hadoop.io.compress.CompressionOutputStream;
import org.apache.hadoop.io.compress.Compressor;
import org.apache.hadoop.io.compress.Decompressor;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for the codec that a SequenceFile names, in a record reader. It relies on the way that
 * file is read: each block is put into a buffer, and the stream is then reset.
 */
public final class SharingCodec extends Configured implements CompressionCodec {
  private @Nullable CompressionCodec real;

  @Override
  public void setConf(@Nullable Configuration conf) {
    super.setConf(conf);
    real = conf == null ? null : ReaderConf.of(conf).newCodec();
  }

  @Override
  public CompressionInputStream createInputStream(InputStream in, Decompressor decompressor)
      throws IOException {
    CompressionInputStream own = real().createInputStream(in, decompressor);
    return in instanceof DataInputBuffer buffer ? new BlockStream(buffer, own) : own;
  }

  @Override
  public CompressionInputStream createInputStream(InputStream in) throws IOException {
    return real().createInputStream(in);
  }

  @Override
  public CompressionOutputStream createOutputStream(OutputStream out) throws IOException {
    return real().createOutputStream(out);
  }

  @Override
  public CompressionOutputStream createOutputStream(OutputStream out, Compressor compressor)
      throws IOException {
    return real().createOutputStream(out, compressor);
  }

  @Override
  public Class<? extends Compressor> getCompressorType() {
    return real().getCompressorType();
  }

  @Override
  public Compressor createCompressor() {
    return real().createCompressor();
  }

  @Override
  public Class<? extends Decompressor> getDecompressorType() {
    return real().getDecompressorType();
  }

  @Override
  public Decompressor createDecompressor() {
    return real().createDecompressor();
  }

  @Override
  public String getDefaultExtension() {
    return real().getDefaultExtension();
  }

  private CompressionCodec real() {
    return requireNonNull(real);
  }

  private final class BlockStream extends CompressionInputStream {
    private final DataInputBuffer buffer;
    private final CompressionInputStream own;

    /** Nothing until the block in the buffer is first read. */
    private @Nullable InputStream block;

    BlockStream(DataInputBuffer buffer, CompressionInputStream own) throws IOException {
      super(buffer);
      this.buffer = buffer;
      this.own = own;
    }

    @Override
    public int read() throws IOException {
      return block().read();
    }

    @Override
    public int read(byte[] target, int start, int length) throws IOException {
      return length == 0 ? 0 : block().read(target, start, length);
    }

    @Override
    public void resetState() {
      block = null;
    }

    @Override
    public void close() throws IOException {
      own.close();
    }

    private InputStream block() throws IOException {
      if (block == null) {
        block =
            buffer.available() > SharedBlocks.LARGEST_BLOCK
                ? decompressing()
                : new ByteArrayInputStream(
                    ReaderConf.of(getConf())
                        .blocks()
                        .plain(
                            real().getClass().getName(),
                            Arrays.copyOfRange(
                                buffer.getData(), buffer.getPosition(), buffer.getLength()),
                            () -> decompressing().readAllBytes()));
      }
      return block;
    }

    private InputStream decompressing() throws IOException {
      own.resetState();
      return own;
    }
  }
}
