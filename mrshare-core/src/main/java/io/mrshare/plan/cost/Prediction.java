package io.mrshare.plan.cost;

/**
 * What the cost model expects of a group that has the site to itself.
 *
 * @param terms its time before the site's factors are applied
 * @param seconds from its submission to its end
 * @param cost the seconds of all the cores that it keeps busy, which is what the planner minimizes
 * @param fitsMemory whether its members' objects fit the heap that it can get
 */
public record Prediction(
    Shape shape,
    Load load,
    Terms terms,
    double seconds,
    double cost,
    int reduceTasks,
    boolean fitsMemory) {
  public Forecast.Demand demand() {
    return new Forecast.Demand(seconds, cost / Math.max(seconds, Double.MIN_NORMAL));
  }
}
