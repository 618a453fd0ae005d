package io.mrshare.task.collect;

import java.io.InputStream;
import org.apache.hadoop.io.DataInputBuffer;

/**
 * A window on a byte array. It is the {@link DataInputBuffer} that Hadoop's deserializers are
 * given, but reading from it takes no lock.
 */
final class ByteSource extends DataInputBuffer {
  private byte[] bytes = new byte[0];
  private int position;
  private int end;

  ByteSource() {
    in =
        new InputStream() {
          @Override
          public int read() {
            return position < end ? bytes[position++] & 0xFF : -1;
          }

          @Override
          public int read(byte[] target, int start, int length) {
            if (position >= end) {
              return -1;
            }
            int count = Math.min(length, end - position);
            System.arraycopy(bytes, position, target, start, count);
            position += count;
            return count;
          }

          @Override
          public int available() {
            return end - position;
          }
        };
  }

  @Override
  public void reset(byte[] input, int length) {
    reset(input, 0, length);
  }

  @Override
  public void reset(byte[] input, int start, int length) {
    bytes = input;
    position = start;
    end = start + length;
  }

  @Override
  public byte[] getData() {
    return bytes;
  }

  @Override
  public int getPosition() {
    return position;
  }

  @Override
  public int getLength() {
    return end;
  }
}
