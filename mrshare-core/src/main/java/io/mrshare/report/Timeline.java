package io.mrshare.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;

/** The groups and their tasks as bars on one axis, with a mark where each was predicted to end. */
final class Timeline {
  private static final int MAX_LANES = 12;
  private static final int MAX_TICKS = 8;

  private final Report report;
  private final Map<String, Report.Member> byName = new HashMap<>();

  /** Drivers may start before the report's time does. */
  private final double origin;

  private final double span;

  Timeline(Report report) {
    this.report = report;
    report.members().forEach(member -> byName.put(member.name(), member));
    origin =
        report.jobs().stream()
            .map(Report.Job::start)
            .filter(Objects::nonNull)
            .reduce(0.0, Math::min);
    span =
        1.02
            * (DoubleStream.concat(
                        report.groups().stream()
                            .mapToDouble(
                                group ->
                                    group.start()
                                        + Math.max(group.seconds(), group.predictedSeconds())),
                        report.samples().stream()
                            .mapToDouble(sample -> sample.start() + sample.seconds()))
                    .reduce(1, Math::max)
                - origin);
  }

  Html toHtml() {
    return Html.of(
        "<div class=\"timeline\">{}{}{}</div><p class=\"legend\">{}</p>",
        row(
            Html.EMPTY,
            Html.of(
                "<div class=\"axis\">{}</div>",
                Html.each(
                    ticks(),
                    tick ->
                        Html.of(
                            "<span style=\"left:{}\">{}</span>",
                            percent((double) tick),
                            tick + " s")))),
        Html.each(report.samples(), this::sample),
        Html.each(report.groups(), this::group),
        report.explains()
            ? Html.of("<i class=\"planned\"></i>predicted")
            : Html.of(
                "<i class=\"driver\"></i>drivers starting <i class=\"wait\"></i>waiting <i class=\"startup\"></i>start-up <i class=\"succeeded\"></i>group <i class=\"failed\"></i>failed group <i class=\"map\"></i>map <i class=\"reduce\"></i>reduce <i class=\"help\"></i>range <i class=\"split\"></i>split <i class=\"left\"></i>straggler not split <i class=\"mark\"></i>predicted end"));
  }

  private Html sample(Report.Sample sample) {
    return row(
        Html.of("sample"),
        Html.of(
            "<div class=\"lane\">{}</div>",
            bar(
                "sample",
                sample.start(),
                sample.seconds(),
                "sample of " + String.join(" ", sample.members()))));
  }

  private Html group(Report.Group group) {
    String members = String.join(" ", group.members());
    Html mark =
        report.explains()
            ? Html.EMPTY
            : Html.of(
                "<b class=\"mark\" style=\"left:{}\" title=\"predicted: {}\"></b>",
                percent(group.start() + group.predictedSeconds() - origin),
                Words.seconds(group.predictedSeconds()));
    return row(
        Html.of(
            "<a href=\"#group-{}\">group {}</a> <small>{}</small>",
            group.number(),
            group.number(),
            group.members().size() == 1 ? members : Words.count(group.members().size(), "member")),
        Html.of(
            "<div class=\"lane\">{}{}{}{}{}</div>{}{}",
            before(group),
            bar(
                group.state().word(),
                group.start(),
                report.explains() ? group.predictedSeconds() : group.seconds(),
                members),
            startUp(group),
            mark,
            stragglers(group.number()),
            Html.each(
                lanes(group.tasks()),
                lane ->
                    Html.of(
                        "<div class=\"lane task\">{}</div>",
                        Html.each(
                            lane,
                            task ->
                                bar(
                                    task.type(),
                                    task.start(),
                                    task.seconds(),
                                    task.type() + " " + task.number())))),
            helpers(group.number())));
  }

  /**
   * From the first of its members' drivers to the first submission, and from there to its start.
   */
  private Html before(Report.Group group) {
    List<Report.Member> members =
        group.members().stream().map(byName::get).filter(Objects::nonNull).toList();
    boolean again =
        report.groups().stream()
            .anyMatch(
                other ->
                    other.number() < group.number()
                        && !Collections.disjoint(other.members(), group.members()));
    if (again || members.isEmpty() || report.explains()) {
      return Html.EMPTY;
    }
    double first = members.stream().mapToDouble(Report.Member::start).min().orElseThrow();
    double drivers =
        report.jobs().stream()
            .filter(job -> group.members().contains(job.name() + "#1"))
            .map(Report.Job::start)
            .filter(Objects::nonNull)
            .reduce(first, Math::min);
    return Html.of(
        "{}{}",
        drivers < first ? bar("driver", drivers, first - drivers, "drivers starting") : Html.EMPTY,
        bar(
            "wait",
            first,
            Math.max(0, group.start() - first),
            "waiting for other jobs, the plan or a place"));
  }

  private Html startUp(Report.Group group) {
    return group.tasks().stream().mapToDouble(Report.Task::start).min().stream()
        .mapToObj(
            first -> bar("startup", group.start(), Math.max(0, first - group.start()), "start-up"))
        .findFirst()
        .orElse(Html.EMPTY);
  }

  private Html stragglers(int group) {
    return Html.of(
        "{}{}",
        Html.each(
            report.mitigations().stream().filter(split -> split.group() == group).toList(),
            split ->
                moment(
                    "split",
                    split.start(),
                    Words.task(split.task())
                        + " split into "
                        + Words.count(split.ranges(), "range"))),
        Html.each(
            report.stragglers().stream().filter(left -> left.group() == group).toList(),
            left ->
                moment("left", left.start(), Words.task(left.task()) + " left: " + left.reason())));
  }

  /** A lane for each worker. Past a limit, they overlap. */
  private Html helpers(int group) {
    List<String> workers = new ArrayList<>();
    Map<Integer, List<Html>> lanes = new TreeMap<>();
    for (Report.Mitigation split :
        report.mitigations().stream().filter(one -> one.group() == group).toList()) {
      for (Report.Range run : split.runs()) {
        if (!workers.contains(run.worker())) {
          workers.add(run.worker());
        }
        lanes
            .computeIfAbsent(workers.indexOf(run.worker()) % MAX_LANES, lane -> new ArrayList<>())
            .add(
                bar(
                    run.outcome().matches("staged|run") ? "help" : "failed",
                    run.start(),
                    run.seconds(),
                    "a range of "
                        + Words.task(split.task())
                        + ", "
                        + run.outcome()
                        + ", "
                        + run.worker()));
      }
    }
    return Html.each(
        lanes.values(),
        bars -> Html.of("<div class=\"lane task\">{}</div>", Html.each(bars, Function.identity())));
  }

  private Html moment(String kind, double seconds, String title) {
    return Html.of(
        "<b class=\"{}\" style=\"left:{}\" title=\"{}\"></b>",
        kind,
        percent(Math.min(span, seconds - origin)),
        title);
  }

  /** Each task goes to the lane that is free first. Past a limit, they overlap. */
  private static List<List<Report.Task>> lanes(List<Report.Task> tasks) {
    List<List<Report.Task>> lanes = new ArrayList<>();
    for (Report.Task task :
        tasks.stream().sorted(Comparator.comparingDouble(Report.Task::start)).toList()) {
      lanes.stream()
          .min(Comparator.comparingDouble(Timeline::end))
          .filter(lane -> end(lane) <= task.start() + 0.001 || lanes.size() == MAX_LANES)
          .ifPresentOrElse(lane -> lane.add(task), () -> lanes.add(new ArrayList<>(List.of(task))));
    }
    return lanes;
  }

  private static double end(List<Report.Task> lane) {
    Report.Task last = lane.get(lane.size() - 1);
    return last.start() + last.seconds();
  }

  private List<Long> ticks() {
    long step =
        LongStream.iterate(1, power -> power * 10)
            .flatMap(power -> LongStream.of(power, 2 * power, 5 * power))
            .filter(candidate -> span / candidate <= MAX_TICKS)
            .findFirst()
            .orElseThrow();
    return LongStream.iterate(0, tick -> tick < span * 0.95, tick -> tick + step).boxed().toList();
  }

  private Html bar(String kind, double start, double seconds, String title) {
    double from = Math.max(0, Math.min(span, start - origin));
    return Html.of(
        "<b class=\"{}\" style=\"left:{};width:{}\" title=\"{}: {}\"></b>",
        kind,
        percent(from),
        percent(Math.min(seconds, span - from)),
        title,
        Words.seconds(seconds));
  }

  private static Html row(Html label, Html track) {
    return Html.of("<div class=\"label\">{}</div><div class=\"track\">{}</div>\n", label, track);
  }

  private String percent(double seconds) {
    return String.format(Locale.ROOT, "%.2f%%", 100 * seconds / span);
  }
}
