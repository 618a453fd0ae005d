package io.mrshare.api;

import java.io.IOException;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Function;
import org.apache.hadoop.mapreduce.Mapper;

/**
 * A mapper that maps only the records that pass all of its expensive filters. Stock Hadoop calls
 * them in the order of their declaration. MRShare finds a cheaper order as the task runs, and calls
 * a filter that several jobs have once for each record.
 */
public abstract class FilteringMapper<KI, VI, KO, VO> extends Mapper<KI, VI, KO, VO> {
  private final Filters<KI, VI> declared = new Filters<>();
  private BiPredicate<KI, VI> conjunction = declared::allPass;

  /** Takes the place of {@code setup}: prepares the mapper, and adds its filters. */
  protected abstract void declare(Filters<KI, VI> filters, Context context)
      throws IOException, InterruptedException;

  /** Takes the place of {@code map}. */
  protected abstract void mapPassed(KI key, VI value, Context context)
      throws IOException, InterruptedException;

  @Override
  @SuppressWarnings("unchecked")
  protected final void setup(Context context) throws IOException, InterruptedException {
    declare(declared, context);
    // MRShare's context is such a function in every release. JDK types keep the two sides' versions
    // apart.
    if (context instanceof Function) {
      conjunction =
          ((Function<Map<String, BiPredicate<KI, VI>>, BiPredicate<KI, VI>>) context)
              .apply(declared.byName);
    }
  }

  @Override
  protected final void map(KI key, VI value, Context context)
      throws IOException, InterruptedException {
    if (conjunction.test(key, value)) {
      mapPassed(key, value, context);
    }
  }
}
