package io.mrshare.report;

import java.util.Collection;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * A piece of a page. Markup comes only from the code's own templates, and every value in it is
 * escaped.
 */
final class Html {
  static final Html EMPTY = new Html("");

  private final String markup;

  private Html(String markup) {
    this.markup = markup;
  }

  /**
   * Fills each {@code {}} with a value: a piece, or anything else as text. Attributes take double
   * quotes.
   */
  static Html of(String template, Object... values) {
    String[] parts = template.split("\\{}", -1);
    StringBuilder page = new StringBuilder(parts[0]);
    for (int i = 1; i < parts.length; i++) {
      page.append(
              values[i - 1] instanceof Html piece
                  ? piece.markup
                  : org.apache.commons.text.StringEscapeUtils.escapeHtml4(
                      String.valueOf(values[i - 1])))
          .append(parts[i]);
    }
    return new Html(page.toString());
  }

  static <T> Html each(Collection<T> items, Function<T, Html> piece) {
    return new Html(
        items.stream().map(piece).map(html -> html.markup).collect(Collectors.joining()));
  }

  @Override
  public String toString() {
    return markup;
  }
}
