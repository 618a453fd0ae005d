package io.mrshare.settings;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A span of each day in which arriving jobs wait for its end. A time that the clocks skip comes as
 * much later, and one that they repeat counts the first time.
 */
public record Hold(LocalTime from, LocalTime until, ZoneId zone) {
  private static final Pattern TEXT =
      Pattern.compile("(?:(\\d\\d?:\\d\\d) *[-–] *)?(\\d\\d?:\\d\\d) +(\\S+)");
  private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("H:mm", Locale.ROOT);
  private static final int DEFAULT_HOURS = 6;

  /** {@code [FROM-]UNTIL ZONE} */
  public static Hold parse(String text) {
    Matcher parts = TEXT.matcher(text);
    Declarations.require(parts.matches());
    try {
      LocalTime until = LocalTime.parse(parts.group(2), TIME);
      LocalTime from =
          parts.group(1) == null
              ? until.minusHours(DEFAULT_HOURS)
              : LocalTime.parse(parts.group(1), TIME);
      Declarations.require(!from.equals(until));
      return new Hold(from, until, ZoneId.of(parts.group(3)));
    } catch (DateTimeException e) {
      throw new IllegalArgumentException(e);
    }
  }

  /** Nothing for a job that arrives outside the span. */
  public Optional<Instant> release(Instant arrival) {
    LocalDate last = endDay(arrival);
    Instant start = at(from.isBefore(until) ? last : last.minusDays(1), from);
    return arrival.isBefore(start) ? Optional.empty() : Optional.of(at(last, until));
  }

  Instant nextEnd(Instant now) {
    return at(endDay(now), until);
  }

  @Override
  public String toString() {
    return from + "-" + until + " " + zone;
  }

  private LocalDate endDay(Instant now) {
    LocalDate today = LocalDate.ofInstant(now, zone);
    return now.isBefore(at(today, until)) ? today : today.plusDays(1);
  }

  private Instant at(LocalDate day, LocalTime time) {
    return ZonedDateTime.of(day, time, zone).toInstant();
  }
}
