package io.mrshare.settings;

import java.util.Optional;
import java.util.function.Function;
import org.apache.hadoop.conf.Configuration;

/**
 * A configuration key with its meaning.
 *
 * @param expected what a valid value looks like, for the error message
 * @param parser throws {@link IllegalArgumentException} for an invalid value
 */
public record Setting<T>(String key, String expected, Function<String, T> parser) {
  /** The configured value, if there is one. */
  public Optional<T> find(Configuration conf) {
    return Optional.ofNullable(conf.getTrimmed(key)).map(this::parse);
  }

  T parse(String text) {
    try {
      return parser.apply(text.trim());
    } catch (IllegalArgumentException | ArithmeticException | IndexOutOfBoundsException e) {
      throw new IllegalArgumentException(key + " must be " + expected + ", not '" + text + "'", e);
    }
  }
}
