package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Batches of shell scripts, and the documented ways to start one. */
class RecipesIT extends Differential {
  private Path etl;

  /** Maven has no {@code hadoop} script, so this one does what that does for {@code jar}. */
  @BeforeEach
  void install() throws IOException {
    etl = Files.createDirectory(folder.resolve("etl"));
    script(
        "hadoop",
        "shift\nexec "
            + Product.JAVA
            + " -XX:TieredStopAtLevel=1 -cp \""
            + folder.resolve("site")
            + ":"
            + Product.HADOOP
            + ":$HADOOP_CLASSPATH\" org.apache.hadoop.util.RunJar \"$@\"");
    batch.environment.put("PATH", etl + ":" + System.getenv("PATH"));
  }

  @Test
  void whatAScriptSubmitsBecomesItsMembers() throws Exception {
    String label = "$(touch injected); 'x";
    batch.param("label", label);
    batch.add("words", Product.EXAMPLES, "wordcount", text, "OUT");
    batch
        .add("mean", Product.EXAMPLES, "wordmean", text, "OUT")
        .with(
            "command",
            script(
                        "both it.sh",
                        """
        echo "$1"
        export HADOOP_CLASSPATH=/its/own
        hadoop jar %1$s wordmean %2$s out/mean &
        hadoop jar %1$s wordmedian %2$s out/median
        wait"""
                            .formatted(Product.EXAMPLES, text))
                    .toString()
                    .replace(" ", "\\ ")
                + " ${label}");

    batch.finish("explain", 0);
    assertThat(batch.report().job("mean").get("reason").asText()).contains("only 'run' starts it");
    RunReport report = batch.run(0);

    assertThat(RunReport.members(report.assertMerged("words", "mean")))
        .containsExactlyInAnyOrder("words#1", "mean#1", "mean#2");
    assertThat(report.stdout("mean")).startsWith(label + "\n");
    batch.add("median", Product.EXAMPLES, "wordmedian", text, "OUT");
    batch.runStock(batch.names());
    assertThat(Outputs.files(batch.merged.resolve("out")))
        .isEqualTo(Outputs.files(batch.stock.resolve("out")));
  }

  @Test
  void aCommandsStatusDecidesAndItsTimeoutStopsIt() throws Exception {
    batch.add("fails", Product.EXAMPLES).with("command", List.of("sh", "-c", "exit 3"));
    batch.add("missing", Product.EXAMPLES).with("command", "no-such-program");
    batch.add("hangs", Product.EXAMPLES).with("command", "sleep 600").with("timeout", "1s");
    batch.add("other-java", Product.EXAMPLES).with("command", List.of(Product.JAVA, "-version"));

    RunReport report = batch.run(1);

    Map.of(
            "fails",
            "exited with status 3",
            "missing",
            "no-such-program",
            "hangs",
            "timeout",
            "other-java",
            "submitted no job")
        .forEach(
            (job, reason) -> assertThat(report.job(job).get("reason").asText()).contains(reason));
    assertThat(report.state("other-java")).isEqualTo("SUCCEEDED");
  }

  @Test
  @Tag("full")
  void cron() throws Exception {
    writeNight("");
    String line = located(Product.recipe("crontab")).split("\\s+", 6)[5];
    assertThat(line).as("cron ends a command at a bare %").doesNotContainPattern("(?<!\\\\)%");
    List<String> command = new ArrayList<>(List.of("env", "-i"));
    environment().forEach((name, value) -> command.add(name + "=" + value));
    command.addAll(List.of("/bin/sh", "-c", line.replace("\\%", "%")));

    assertThat(
            new Command(command, batch.merged, Map.of(), folder.resolve("cron")).expect(0).output())
        .isEmpty();

    Path report = etl.resolve("reports").toFile().listFiles()[0].toPath();
    new RunReport(report).assertMerged("words", "mean");
    assertAsStock(report.getFileName().toString());
  }

  @Test
  @Tag("slow")
  void airflow() throws Exception {
    assumeTrue(new ProcessBuilder("sh", "-c", "command -v airflow").start().waitFor() == 0);
    writeNight(
        "test -e "
            + folder.resolve("tried")
            + " || { touch "
            + folder.resolve("tried")
            + "; exit 1; }");
    Path home = folder.resolve("airflow");
    Files.writeString(
        Files.createDirectories(home.resolve("dags")).resolve("night.py"),
        located(Product.recipe("python")).replace("minutes=5", "seconds=1"));
    Map<String, String> environment = new HashMap<>(environment());
    environment.putAll(
        Map.of("AIRFLOW_HOME", home.toString(), "AIRFLOW__CORE__LOAD_EXAMPLES", "false"));

    Command run =
        new Command(
                List.of("sh", "-c", "airflow db migrate && airflow dags test night 2026-12-18"),
                folder,
                environment,
                folder.resolve("dag"))
            .expect(0);

    assertThat(run.output())
        .containsOnlyOnce("starts with words#1")
        .contains("jobs: 1 succeeded, 1 failed", "jobs: 2 succeeded");
    assertAsStock("2026-12-18");
  }

  /** {@code first} is what the second script begins with. */
  private void writeNight(String first) throws IOException {
    Files.writeString(etl.resolve("night.yaml"), Product.recipe("yaml"));
    script(
        "words.sh",
        "hadoop jar " + Product.EXAMPLES + " wordcount " + text + " " + batch.merged + "/$1/words");
    script(
        "mean.sh",
        first
            + "\nhadoop jar "
            + Product.EXAMPLES
            + " wordmean "
            + text
            + " "
            + batch.merged
            + "/$1/mean");
    // Laid out as the release is, so that nothing is built.
    Path installed = Files.createDirectories(folder.resolve("mrshare/bin"));
    Files.copy(
        Product.CHECKOUT.resolve("bin/mrshare"),
        installed.resolve("mrshare"),
        StandardCopyOption.COPY_ATTRIBUTES);
    Files.createSymbolicLink(installed.resolveSibling("mrshare.jar"), Product.JAR);
    Files.createSymbolicLink(installed.resolveSibling("lib"), Product.JAR.resolveSibling("lib"));
  }

  private void assertAsStock(String date) throws IOException, InterruptedException {
    batch.add("words", Product.EXAMPLES, "wordcount", text, "OUT");
    batch.add("mean", Product.EXAMPLES, "wordmean", text, "OUT");
    batch.runStock(batch.names());
    assertThat(Outputs.files(batch.merged.resolve(date)))
        .isEqualTo(Outputs.files(batch.stock.resolve("out")));
  }

  /** With a {@code HADOOP_HOME} that holds nothing, MRShare uses its own Hadoop. */
  private Map<String, String> environment() {
    return Map.of(
        "PATH",
        batch.environment.get("PATH"),
        "JAVA_HOME",
        System.getProperty("java.home"),
        "HADOOP_HOME",
        folder.toString(),
        "HADOOP_CLIENT_OPTS",
        "-Duser.home=" + folder);
  }

  private String located(String recipe) {
    return recipe.replace("/etl/", etl + "/").replace("/opt/", folder + "/");
  }

  private Path script(String name, String body) throws IOException {
    return Files.setPosixFilePermissions(
        Files.writeString(etl.resolve(name), "#!/bin/sh\n" + body + "\n"),
        PosixFilePermissions.fromString("rwx------"));
  }
}
