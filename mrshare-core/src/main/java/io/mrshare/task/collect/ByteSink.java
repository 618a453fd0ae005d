package io.mrshare.task.collect;

import java.io.DataInput;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** A growing byte array, without the locks that Hadoop's and the JDK's take on every write. */
final class ByteSink extends OutputStream {
  static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.nativeOrder());
  static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());
  static final VarHandle BIG_INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
  static final VarHandle BIG_LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  byte[] bytes = new byte[256];
  int size;

  @Override
  public void write(int oneByte) {
    ensure(1);
    bytes[size++] = (byte) oneByte;
  }

  @Override
  public void write(byte[] source, int start, int length) {
    ensure(length);
    System.arraycopy(source, start, bytes, size, length);
    size += length;
  }

  /** Replaces the content. */
  void readFrom(DataInput in, int length) throws IOException {
    size = 0;
    ensure(length);
    in.readFully(bytes, 0, length);
    size = length;
  }

  void writeInt(int value) {
    ensure(Integer.BYTES);
    BIG_INT.set(bytes, size, value);
    size += Integer.BYTES;
  }

  void writeLong(long value) {
    ensure(Long.BYTES);
    BIG_LONG.set(bytes, size, value);
    size += Long.BYTES;
  }

  /** A {@code Text}. Most are a word, which a few loads copy sooner than a call does. */
  void writeText(byte[] source, int length) {
    if (length > 2 * Long.BYTES) {
      writeVInt(length);
      write(source, 0, length);
      return;
    }
    ensure(1 + length);
    byte[] target = bytes;
    int at = size + 1;
    target[at - 1] = (byte) length;
    if (length >= Long.BYTES) {
      LONG.set(target, at, (long) LONG.get(source, 0));
      LONG.set(target, at + length - Long.BYTES, (long) LONG.get(source, length - Long.BYTES));
    } else if (length >= Integer.BYTES) {
      INT.set(target, at, (int) INT.get(source, 0));
      INT.set(target, at + length - Integer.BYTES, (int) INT.get(source, length - Integer.BYTES));
    } else if (length > 0) {
      target[at] = source[0];
      target[at + length / 2] = source[length / 2];
      target[at + length - 1] = source[length - 1];
    }
    size = at + length;
  }

  /** Hadoop's variable-length form of a number that is not negative. */
  void writeVInt(int value) {
    if (value <= Byte.MAX_VALUE) {
      write(value);
      return;
    }
    int length = (Integer.SIZE - Integer.numberOfLeadingZeros(value) + 7) / 8;
    write(-112 - length);
    for (int i = length - 1; i >= 0; i--) {
      write(value >>> (8 * i));
    }
  }

  static int readVInt(byte[] source, int start) {
    int first = source[start];
    if (first >= 0) {
      return first;
    }
    int value = 0;
    for (int i = 1; i < vIntLength(source, start); i++) {
      value = value << 8 | (source[start + i] & 0xFF);
    }
    return value;
  }

  static int vIntLength(byte[] source, int start) {
    return source[start] >= 0 ? 1 : -111 - source[start];
  }

  /** Adds zeros up to a whole number of longs, so that the bytes can be compared as longs. */
  void padToWords() {
    ensure(Long.BYTES);
    LONG.set(bytes, size, 0L);
    size = padded(size);
  }

  static int padded(int length) {
    return (length + 7) & ~7;
  }

  private void ensure(int more) {
    if (more > bytes.length - size) {
      bytes =
          Arrays.copyOf(
              bytes, Math.max(Math.addExact(size, more), bytes.length + bytes.length / 2));
    }
  }
}
