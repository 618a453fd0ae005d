package io.mrshare.benchmarks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.stream.Collectors;

/** The measurements of a run, as a table and a chart of medians. */
final class Results {
  private static final int LABEL_WIDTH = 190;
  private static final int BAR_WIDTH = 440;
  private static final int ROW_HEIGHT = 20;

  private final Map<String, Map<Contender, List<Map<Figure, Double>>>> runs = new LinkedHashMap<>();

  void add(String setting, Contender contender, Map<Figure, Double> figures) {
    runs.computeIfAbsent(setting, key -> new EnumMap<>(Contender.class))
        .computeIfAbsent(contender, key -> new ArrayList<>())
        .add(figures);
  }

  static OptionalDouble median(List<Map<Figure, Double>> repeats, Figure figure) {
    double[] values =
        repeats.stream()
            .map(figures -> figures.get(figure))
            .filter(Objects::nonNull)
            .mapToDouble(Double::doubleValue)
            .sorted()
            .toArray();
    return values.length == 0
        ? OptionalDouble.empty()
        : OptionalDouble.of((values[values.length / 2] + values[(values.length - 1) / 2]) / 2);
  }

  String table() {
    StringBuilder table =
        new StringBuilder(
            "| Workload | Contender | Runs | "
                + Arrays.stream(Figure.values())
                    .map(figure -> figure.heading)
                    .collect(Collectors.joining(" | "))
                + " | Wall / MRShare's |\n|---|---|"
                + "--:|".repeat(Figure.values().length + 2)
                + "\n");
    runs.forEach(
        (setting, contenders) ->
            contenders.forEach(
                (contender, repeats) -> {
                  table
                      .append("| ")
                      .append(setting)
                      .append(" | ")
                      .append(contender.label())
                      .append(" | ")
                      .append(repeats.size());
                  for (Figure figure : Figure.values()) {
                    table
                        .append(" | ")
                        .append(
                            median(repeats, figure).stream()
                                .mapToObj(value -> format(value < 100 ? "%.1f" : "%.0f", value))
                                .findFirst()
                                .orElse(""));
                  }
                  List<Map<Figure, Double>> ours = contenders.get(Contender.MRSHARE);
                  table
                      .append(" | ")
                      .append(
                          ours == null || contender == Contender.MRSHARE
                              ? ""
                              : format("%.2f", wall(repeats) / wall(ours)))
                      .append(" |\n");
                }));
    return table.toString();
  }

  /** Wall times as bars, each workload to its own scale. */
  String chart() {
    StringBuilder shapes = new StringBuilder();
    int y = ROW_HEIGHT / 2;
    for (var setting : runs.entrySet()) {
      double longest =
          setting.getValue().values().stream().mapToDouble(Results::wall).max().orElseThrow();
      shapes.append(
          format("<text x='10' y='%d' font-weight='bold'>%s</text>%n", y + 13, setting.getKey()));
      for (var contender : setting.getValue().entrySet()) {
        double wall = wall(contender.getValue());
        double width = BAR_WIDTH * wall / longest;
        shapes.append(
            format(
                "<text x='%d' y='%d' text-anchor='end'>%s</text><rect x='%d' y='%d' width='%.0f' height='16' fill='%s'/><text x='%.0f' y='%d'>%.0f s</text>%n",
                LABEL_WIDTH - 8,
                y + 13,
                contender.getKey().label(),
                LABEL_WIDTH,
                y,
                width,
                contender.getKey() == Contender.MRSHARE ? "#1a73b8" : "#b8bec4",
                LABEL_WIDTH + width + 6,
                y + 13,
                wall));
        y += ROW_HEIGHT;
      }
      y += ROW_HEIGHT / 2;
    }
    return format(
        "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' font-size='13'>%n<title>Wall time</title>"
            + "<rect width='100%%' height='100%%' fill='white'/>%n%s</svg>%n",
        LABEL_WIDTH + BAR_WIDTH + 60, y, shapes);
  }

  private static double wall(List<Map<Figure, Double>> repeats) {
    return median(repeats, Figure.WALL).orElseThrow();
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
