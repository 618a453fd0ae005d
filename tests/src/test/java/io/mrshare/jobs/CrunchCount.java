package io.mrshare.jobs;

import org.apache.crunch.MapFn;
import org.apache.crunch.Pipeline;
import org.apache.crunch.PipelineResult;
import org.apache.crunch.impl.mr.MRPipeline;
import org.apache.crunch.types.writable.Writables;
import org.apache.hadoop.conf.Configured;
import org.apache.hadoop.util.Tool;
import org.apache.hadoop.util.ToolRunner;

/**
 * A Crunch pipeline that counts lines by their first characters, as many as the variable {@code
 * PREFIX} or the setting {@code prefix} says. Arguments: input, output.
 */
public final class CrunchCount extends Configured implements Tool {
  public static void main(String[] args) throws Exception {
    System.exit(ToolRunner.run(new CrunchCount(), args));
  }

  @Override
  public int run(String[] args) {
    int length = Integer.parseInt(System.getenv().getOrDefault("PREFIX", getConf().get("prefix")));
    Pipeline pipeline = new MRPipeline(CrunchCount.class, getConf());
    pipeline.writeTextFile(
        pipeline.readTextFile(args[0]).parallelDo(new Prefix(length), Writables.strings()).count(),
        args[1]);
    PipelineResult result = pipeline.done();
    System.out.println(
        result.getStageResults().get(0).getCounterValue("crunch", "lines") + " lines");
    return result.succeeded() ? 0 : 1;
  }

  private static final class Prefix extends MapFn<String, String> {
    private static final long serialVersionUID = 1;
    private final int length;

    Prefix(int length) {
      this.length = length;
    }

    @Override
    public String map(String line) {
      increment("crunch", "lines");
      return line.substring(0, Math.min(length, line.length()));
    }
  }
}
