package io.mrshare.settings;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Optional;

/**
 * A time that counts from a start: a span after it, or the next time that the clocks of a zone show
 * an hour.
 */
public record Moment(Duration span, Optional<Hold> clock) {
  public static final String EXPECTED =
      "a time after the start such as 90m, or a time of day such as 06:00 or '06:00 Europe/Berlin'";

  /** Without a zone a time of day is this machine's. Throws {@link IllegalArgumentException}. */
  public static Moment parse(String text) {
    if (!text.contains(":")) {
      return new Moment(span(text), Optional.empty());
    }
    Declarations.require(text.matches("\\d\\d?:\\d\\d( +\\S+)?"));
    return new Moment(
        Duration.ZERO,
        Optional.of(Hold.parse(text.contains(" ") ? text : text + " " + ZoneId.systemDefault())));
  }

  /** Such as 30s or 2h. Throws {@link IllegalArgumentException}. */
  public static Duration span(String text) {
    Duration span = Declarations.duration(text);
    Declarations.require(!span.isZero() && span.toDays() <= 366);
    return span;
  }

  public Instant after(Instant start) {
    return clock.map(hour -> hour.nextEnd(start)).orElse(start.plus(span));
  }
}
