package io.mrshare.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.mrshare.api.FilteringMapper;
import java.io.BufferedReader;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;

/**
 * A star join over TPC-H's text tables: the revenue by ship mode of the line items whose order,
 * part and supplier meet some conditions. Each condition is a lookup in a dimension table, declared
 * as a filter.
 */
public final class StarJoin {
  private static final String USAGE =
      "usage: StarJoin TABLES OUTPUT TABLE.COLUMN=REGEX..., with the columns ";
  private static final String CONDITION = "starjoin.condition.";

  /** Where each dimension's key stands in a line item. */
  private static final Map<String, Integer> FOREIGN_KEYS =
      Map.of("orders", 0, "part", 1, "supplier", 2);

  private static final Map<String, Integer> COLUMNS =
      Map.of(
          "orders.status",
          2,
          "orders.date",
          4,
          "orders.priority",
          5,
          "part.name",
          1,
          "part.brand",
          3,
          "part.type",
          4,
          "part.size",
          5,
          "supplier.nation",
          3);
  private static final int PRICE = 5;
  private static final int SHIP_MODE = 14;

  private StarJoin() {}

  public static void main(String[] allArgs)
      throws IOException, InterruptedException, ClassNotFoundException {
    Configuration conf = new Configuration();
    String[] args =
        new org.apache.hadoop.util.GenericOptionsParser(conf, allArgs).getRemainingArgs();
    List<String> conditions = Arrays.stream(args).skip(2).distinct().toList();
    if (conditions.isEmpty() || !conditions.stream().allMatch(StarJoin::isCondition)) {
      System.err.println(USAGE + String.join(", ", new TreeSet<>(COLUMNS.keySet())));
      System.exit(2);
    }
    conf.set("starjoin.tables", args[0]);
    for (int i = 0; i < conditions.size(); i++) {
      conf.set(CONDITION + i, conditions.get(i));
    }
    Job job = Job.getInstance(conf, "star join");
    job.setJarByClass(StarJoin.class);
    job.setMapperClass(LineItems.class);
    job.setCombinerClass(org.apache.hadoop.mapreduce.lib.reduce.LongSumReducer.class);
    job.setReducerClass(org.apache.hadoop.mapreduce.lib.reduce.LongSumReducer.class);
    job.setOutputKeyClass(Text.class);
    job.setOutputValueClass(LongWritable.class);
    org.apache.hadoop.mapreduce.lib.input.FileInputFormat.addInputPath(
        job, new Path(args[0], "lineitem"));
    org.apache.hadoop.mapreduce.lib.output.FileOutputFormat.setOutputPath(job, new Path(args[1]));
    System.exit(job.waitForCompletion(true) ? 0 : 1);
  }

  private static boolean isCondition(String text) {
    String[] parts = text.split("=", 2);
    try {
      return parts.length == 2
          && COLUMNS.containsKey(parts[0])
          && !Pattern.compile(parts[1]).pattern().isEmpty();
    } catch (java.util.regex.PatternSyntaxException e) {
      return false;
    }
  }

  private static String field(String row, int number) {
    return row.split("\\|", number + 2)[number];
  }

  /** Emits the price of each line item that passes, in cents. */
  static final class LineItems extends FilteringMapper<LongWritable, Text, Text, LongWritable> {
    @Override
    protected void declare(io.mrshare.api.Filters<LongWritable, Text> filters, Context context)
        throws IOException {
      Configuration conf = context.getConfiguration();
      String tables = conf.get("starjoin.tables");
      for (int i = 0; conf.get(CONDITION + i) != null; i++) {
        String[] condition = conf.get(CONDITION + i).split("=", 2);
        String table = condition[0].substring(0, condition[0].indexOf('.'));
        Map<String, String> dimension =
            load(new Path(tables, table), requireNonNull(COLUMNS.get(condition[0])), conf);
        int foreignKey = requireNonNull(FOREIGN_KEYS.get(table));
        Pattern wanted = Pattern.compile(condition[1]);
        // The name has all that decides the answer, so jobs with the same condition share its
        // lookups.
        filters.add(
            tables + " " + conf.get(CONDITION + i),
            (offset, item) -> {
              String value = dimension.get(field(item.toString(), foreignKey));
              return value != null && wanted.matcher(value).matches();
            });
      }
    }

    @Override
    protected void mapPassed(LongWritable offset, Text item, Context context)
        throws IOException, InterruptedException {
      String row = item.toString();
      context.write(
          new Text(field(row, SHIP_MODE)),
          new LongWritable(new BigDecimal(field(row, PRICE)).movePointRight(2).longValueExact()));
    }

    /** One column of a table, by its key. */
    private static Map<String, String> load(Path table, int column, Configuration conf)
        throws IOException {
      Map<String, String> values = new HashMap<>();
      FileSystem fs = table.getFileSystem(conf);
      for (FileStatus file : fs.globStatus(new Path(table, "[^._]*"))) {
        try (BufferedReader rows =
            new BufferedReader(new java.io.InputStreamReader(fs.open(file.getPath()), UTF_8))) {
          for (String row = rows.readLine(); row != null; row = rows.readLine()) {
            values.put(field(row, 0), field(row, column));
          }
        }
      }
      return values;
    }
  }
}
