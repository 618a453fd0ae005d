package io.mrshare.report;

import static io.mrshare.report.Widgets.state;
import static io.mrshare.report.Widgets.table;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One group on the page: its members, its reason, and what was predicted beside what happened. */
final class GroupCard {
  private GroupCard() {}

  static Html of(Report.Group group) {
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
        "<article id=\"group-{}\"><div><h3>Group {} {} <small>{}</small></h3><p>{}</p><p class=\"reason\">{}</p>{}{}</div>{}</article>\n",
        group.number(),
        group.number(),
        state(group.state()),
        group.shape(),
        Html.each(group.members(), name -> Html.of("<code>{}</code> ", name)),
        group.reason(),
        host(group),
        Html.each(
            group.state() == State.SUCCEEDED ? group.sharing() : group.predictedSharing(),
            shared ->
                Html.of(
                    "<p class=\"sharing\">{} {}</p>",
                    group.state() == State.SUCCEEDED ? "Shared" : "To share",
                    Words.sharing(shared))),
        table(List.of("", "Time", "Read", "Shuffled"), 1, 4, rows));
  }

  private static Html host(Report.Group group) {
    Report.Host host = group.host();
    String text =
        Stream.of(
                group.shapeReason().isEmpty() ? "" : "Runs " + group.shapeReason() + ".",
                host.retired().isEmpty()
                    ? ""
                    : "Afterwards " + host.worker() + " was retired: " + host.retired() + ".")
            .filter(part -> !part.isEmpty())
            .collect(Collectors.joining(" "));
    Html log =
        host.log().matches("https?://.*")
            ? Html.of("<a href=\"{}\">Log</a>", host.log())
            : Html.of("Log: <code>{}</code>", host.log());
    return Html.of("<p class=\"reason\">{} {}</p>", text, host.log().isEmpty() ? Html.EMPTY : log);
  }

  private static List<Object> amounts(String heading, double seconds, long read, long shuffled) {
    return List.of(heading, Words.seconds(seconds), Words.size(read), Words.size(shuffled));
  }
}
