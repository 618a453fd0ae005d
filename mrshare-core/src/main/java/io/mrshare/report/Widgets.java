package io.mrshare.report;

import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The pieces that every part of the page is made of. */
final class Widgets {
  private Widgets() {}

  static Html state(State state) {
    return Html.of("<span class=\"state {}\">{}</span>", state.word(), state.word());
  }

  /** Nothing, if it has no items. */
  static Html section(String id, String heading, List<?> items, Html body) {
    return items.isEmpty()
        ? Html.EMPTY
        : Html.of("<section id=\"{}\"><h2>{}</h2>{}</section>\n", id, heading, body);
  }

  /** The columns from {@code firstNumber} to before {@code endNumbers} hold numbers. */
  static Html table(
      List<String> headings, int firstNumber, int endNumbers, List<List<Object>> rows) {
    List<Integer> columns = IntStream.range(0, headings.size()).boxed().toList();
    IntFunction<String> kind =
        column -> column >= firstNumber && column < endNumbers ? "number" : "text";
    return Html.of(
        "<div class=\"table\"><table><tr>{}</tr>\n{}</table></div>",
        Html.each(
            columns,
            column ->
                Html.of("<th class=\"{}\">{}</th>", kind.apply(column), headings.get(column))),
        Html.each(
            rows,
            row ->
                Html.of(
                    "<tr>{}</tr>\n",
                    Html.each(
                        columns,
                        column ->
                            Html.of(
                                "<td class=\"{}\">{}</td>",
                                kind.apply(column),
                                row.get(column))))));
  }
}
