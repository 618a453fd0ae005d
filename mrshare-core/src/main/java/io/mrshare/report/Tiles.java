package io.mrshare.report;

import java.util.List;

/** The headline figures at the top of the page. */
final class Tiles {
  private Tiles() {}

  static Html of(Report report) {
    List<Report.Group> done =
        report.groups().stream()
            .filter(group -> group.state() == State.SUCCEEDED || group.state() == State.PLANNED)
            .toList();
    long read =
        done.stream()
            .mapToLong(
                report.explains() ? Report.Group::predictedBytesRead : Report.Group::bytesRead)
            .sum();
    long separate = done.stream().mapToLong(group -> group.separate().bytesRead()).sum();
    double seconds =
        report.groups().stream()
                .mapToDouble(group -> group.start() + group.seconds())
                .max()
                .orElse(0)
            - report.groups().stream().mapToDouble(Report.Group::start).min().orElse(0);
    return Html.of(
        "{}{}{}{}",
        tile(
            "Jobs",
            Words.tally(report.jobs()),
            Words.count(report.members().size(), "member")
                + " in "
                + Words.count(report.groups().size(), "group")),
        report.explains()
            ? tile(
                "Predicted time",
                Words.seconds(report.outlook().predictedSeconds()),
                "without the drivers' own")
            : tile(
                "Time of the groups",
                Words.seconds(seconds),
                "predicted " + Words.seconds(report.outlook().predictedSeconds())),
        tile("As separate jobs", Words.seconds(report.outlook().separateSeconds()), "predicted"),
        tile(
            "Input saved",
            Words.size(Math.max(0, separate - read)),
            Words.size(read) + " in place of " + Words.size(separate)));
  }

  static Html of(Report.Service service) {
    Report.Totals totals = service.totals();
    return Html.of(
        "{}{}{}{}",
        tile(
            "Now",
            service.waiting() + " waiting, " + service.running() + " running",
            Words.window(service)),
        tile(
            "Jobs since " + service.since(),
            totals.succeeded() + " succeeded",
            totals.failed() + " failed, " + totals.killed() + " killed"),
        tile(
            "Merged",
            Words.count(totals.mergedJobs(), "job"),
            Words.count(totals.groups(), "group") + " so far"),
        tile(
            "Input saved",
            Words.size(totals.bytesSaved()),
            Words.size(totals.bytesRead()) + " read"));
  }

  private static Html tile(String heading, String value, String detail) {
    return Html.of(
        "<div><small>{}</small><strong>{}</strong><small>{}</small></div>", heading, value, detail);
  }
}
