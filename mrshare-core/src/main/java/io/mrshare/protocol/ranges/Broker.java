package io.mrshare.protocol.ranges;

import java.io.IOException;

/**
 * The coordinator's part in a hand-over. It only matches ranges with workers: the owner alone knows
 * what it has taken in, and does itself whatever the broker fails to bring.
 *
 * <p>A worker is the owner of an attempt, named by that attempt's id, or a helper.
 */
public interface Broker {
  /** Between two calls of {@link #next}, which answers at once where many workers wait. */
  long PAUSE_MILLIS = 100;

  Order report(Status status) throws IOException;

  /** The answer to an order to split. */
  void offer(Offer offer) throws IOException;

  /** Says that the worker is free. It may wait a little for something to do. */
  Assignment next(String worker) throws IOException;

  /** A range is staged, or with a {@code failure} cannot be. */
  void finish(String attempt, int claim, String failure) throws IOException;

  /** The attempt has found that these members must not be split, and is about to evict them. */
  void mismatch(String attempt, String[] members, String reason) throws IOException;

  /** The attempt wants nothing more. */
  void leave(String attempt) throws IOException;
}
