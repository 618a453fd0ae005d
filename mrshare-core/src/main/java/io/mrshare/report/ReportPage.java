package io.mrshare.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** {@code report.html}: one page with no script, that loads nothing. */
public final class ReportPage {
  private static final String PAGE =
      """
      <!DOCTYPE html>
      <html lang="en"><head><meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      {}<title>MRShare: {}</title><style>{}</style></head>
      <body><h1><small>{}</small>{}</h1>
      <div class="tiles">{}</div>
      {}{}{}{}{}{}{}{}{}</body></html>
      """;

  private final Report report;

  private ReportPage(Report report) {
    this.report = report;
  }

  public static String of(Report report) throws IOException {
    try (InputStream style = requireNonNull(ReportPage.class.getResourceAsStream("report.css"))) {
      ReportPage page = new ReportPage(report);
      Report.Service service = report.service();
      return Html.of(
              PAGE,
              service == null
                  ? Html.EMPTY
                  : Html.of("<meta http-equiv=\"refresh\" content=\"15\">"),
              report.batch(),
              Html.of(new String(style.readAllBytes(), UTF_8)),
              service != null
                  ? "MRShare service"
                  : report.explains()
                      ? "MRShare plan: no job has run"
                      : report.command().equals(Report.PREPARE)
                          ? "MRShare preparation: no job has output"
                          : "MRShare report",
              report.batch(),
              service == null ? page.tiles() : tiles(service),
              service == null ? Html.EMPTY : page.waiting(),
              page.failures(),
              page.deadlines(),
              page.timeline(),
              page.reuse(),
              page.stragglers(),
              page.groups(),
              page.members(),
              page.jobs())
          .toString();
    }
  }

  private Html tiles() {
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

  private static Html tiles(Report.Service service) {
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
        tile("Merged", totals.mergedJobs() + " jobs", totals.groups() + " groups have run"),
        tile(
            "Input saved",
            Words.size(totals.bytesSaved()),
            Words.size(totals.bytesRead()) + " read"));
  }

  private Html waiting() {
    List<List<Object>> rows =
        report.members().stream()
            .filter(member -> member.state() == State.WAITING)
            .map(member -> List.<Object>of(member.name(), member.id()))
            .toList();
    return Html.of(
        "<p><a href=\"status.json\">JSON</a>, <a href=\"jmx\">metrics</a></p>{}",
        section("waiting", "Waiting", rows, table(List.of("Job", "Id"), 0, 0, rows)));
  }

  private static Html tile(String heading, String value, String detail) {
    return Html.of(
        "<div><small>{}</small><strong>{}</strong><small>{}</small></div>", heading, value, detail);
  }

  private Html failures() {
    List<Html> items = new ArrayList<>();
    for (Report.Job job : report.jobs()) {
      if (job.state() == State.FAILED || job.state() == State.KILLED) {
        items.add(
            Html.of(
                "<li><strong>{}</strong> {}: {}{}</li>",
                job.name(),
                job.state().word(),
                job.reason(),
                Html.each(
                    report.members().stream()
                        .filter(
                            member ->
                                (report.service() == null ? member.job() : member.name())
                                        .equals(job.name())
                                    && member.state() == State.FAILED)
                        .toList(),
                    member ->
                        Html.of(
                            "<details><summary>Diagnostics of {}</summary><pre>{}</pre></details>",
                            member.name(),
                            member.diagnostics()))));
      }
    }
    report.groups().stream()
        .filter(group -> group.state() == State.FAILED && group.members().size() > 1)
        .forEach(
            group ->
                items.add(
                    Html.of(
                        "<li><strong>group {}</strong> failed: {}</li>",
                        group.number(),
                        group.message())));
    return section(
        "failures",
        "Failures",
        items,
        Html.of("<ul>{}</ul>", Html.each(items, Function.identity())));
  }

  private Html deadlines() {
    List<List<Object>> rows = new ArrayList<>();
    for (Report.Job job : report.jobs()) {
      Report.Timing timing = job.timing();
      if (timing != null) {
        rows.add(
            List.of(
                job.name(),
                timing.deadline(),
                requireNonNullElse(timing.end(), "-"),
                timing.late() ? Html.of("<span class=\"state failed\">late</span>") : ""));
      }
    }
    return section(
        "deadlines",
        "Deadlines",
        rows,
        Html.of(
            "<p>{}</p>{}",
            Words.night(report.jobs()),
            table(List.of("Job", "Deadline", "End", ""), 0, 0, rows)));
  }

  private Html reuse() {
    List<List<Object>> rows =
        report.members().stream()
            .filter(member -> member.reuse() != null)
            .map(
                member ->
                    List.<Object>of(member.name(), Words.reuse(requireNonNull(member.reuse()))))
            .toList();
    return section("reuse", "Reuse", rows, table(List.of("Member", "Its splits"), 0, 0, rows));
  }

  private Html timeline() {
    return section("timeline", "Timeline", report.groups(), new Timeline(report).toHtml());
  }

  private Html stragglers() {
    List<List<Object>> rows = new ArrayList<>();
    for (Report.Mitigation split : report.mitigations()) {
      long helpers =
          split.runs().stream()
              .map(Report.Range::worker)
              .filter(worker -> !worker.equals("owner"))
              .distinct()
              .count();
      rows.add(
          straggler(
              split.group(),
              split.task(),
              split.start(),
              split.remainingSeconds(),
              "split into "
                  + Words.count(split.ranges(), "range")
                  + " of "
                  + String.join(" ", split.members())
                  + ", with "
                  + Words.count((int) helpers, "helper")));
    }
    report
        .stragglers()
        .forEach(
            left ->
                rows.add(
                    straggler(
                        left.group(),
                        left.task(),
                        left.start(),
                        left.remainingSeconds(),
                        "left: " + left.reason())));
    return section(
        "stragglers",
        "Stragglers",
        rows,
        table(List.of("Task", "At", "Still to go", "Outcome"), 1, 3, rows));
  }

  private static List<Object> straggler(
      int group, String task, double start, double remainingSeconds, String outcome) {
    return List.of(
        "group " + group + ", " + Words.task(task),
        Words.seconds(start),
        Words.seconds(remainingSeconds),
        outcome);
  }

  private Html groups() {
    return section("groups", "Groups", report.groups(), Html.each(report.groups(), this::group));
  }

  private Html group(Report.Group group) {
    List<List<Object>> rows = new ArrayList<>();
    if (group.state() == State.SUCCEEDED) {
      rows.add(amounts("Actual", group.seconds(), group.bytesRead(), group.shuffledBytes()));
    }
    rows.add(
        amounts(
            "Predicted",
            group.predictedSeconds(),
            group.predictedBytesRead(),
            group.predictedShuffledBytes()));
    if (group.members().size() > 1) {
      rows.add(
          amounts(
              "Separate, predicted",
              group.separate().seconds(),
              group.separate().bytesRead(),
              group.separate().shuffledBytes()));
    }
    return Html.of(
        "<article id=\"group-{}\"><div><h3>Group {} {} <small>{}</small></h3><p>{}</p><p class=\"reason\">{}</p>{}</div>{}</article>\n",
        group.number(),
        group.number(),
        state(group.state()),
        group.shape(),
        Html.each(group.members(), name -> Html.of("<code>{}</code> ", name)),
        group.reason(),
        Html.each(
            group.state() == State.SUCCEEDED ? group.sharing() : group.predictedSharing(),
            shared ->
                Html.of(
                    "<p class=\"sharing\">{} {}</p>",
                    group.state() == State.SUCCEEDED ? "Shared" : "To share",
                    Words.sharing(shared))),
        table(List.of("", "Time", "Read", "Shuffled"), 1, 4, rows));
  }

  private static List<Object> amounts(String heading, double seconds, long read, long shuffled) {
    return List.of(heading, Words.seconds(seconds), Words.size(read), Words.size(shuffled));
  }

  private Html members() {
    List<List<Object>> rows = new ArrayList<>();
    for (Report.Member member : report.members()) {
      Report.MemberFigures figures = member.figures();
      if (figures != null) {
        rows.add(
            Stream.of(
                    List.of(member.name(), Words.source(figures)),
                    Words.figures(figures),
                    List.of(Words.remarks(member, figures)))
                .<Object>flatMap(List::stream)
                .toList());
      }
    }
    List<String> headings =
        Stream.of(List.of("Member", "Source"), Words.figureHeadings(), List.of("Remarks"))
            .flatMap(List::stream)
            .toList();
    return section(
        "members", "What the planner knew", rows, table(headings, 2, headings.size() - 1, rows));
  }

  private Html jobs() {
    return section(
        "jobs",
        "Jobs",
        report.jobs(),
        table(
            List.of("Job", "State", "Time", "Reason", "Driver"),
            2,
            3,
            report.jobs().stream()
                .map(
                    job ->
                        List.<Object>of(
                            job.name(),
                            state(job.state()),
                            Words.seconds(job.seconds()),
                            job.reason(),
                            job.stdout() == null || job.stderr() == null
                                ? ""
                                : Html.of(
                                    "<a href=\"./{}\">output</a>, <a href=\"./{}\">log</a>",
                                    job.stdout(),
                                    job.stderr())))
                .toList()));
  }

  private static Html state(State state) {
    return Html.of("<span class=\"state {}\">{}</span>", state.word(), state.word());
  }

  private static Html section(String id, String heading, List<?> items, Html body) {
    return items.isEmpty()
        ? Html.EMPTY
        : Html.of("<section id=\"{}\"><h2>{}</h2>{}</section>\n", id, heading, body);
  }

  /** The columns from {@code firstNumber} to before {@code endNumbers} hold numbers. */
  private static Html table(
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
