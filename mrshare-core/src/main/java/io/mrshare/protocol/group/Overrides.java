package io.mrshare.protocol.group;

import io.mrshare.protocol.job.ClassOrder;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What a member has in place of that which its group's JVM was started with.
 *
 * @param links the entries of its cache that the group holds under other names: each one's place,
 *     by the name that the member knows
 * @param logFile the name of its log4j file among its cache files, or empty text
 */
public record Overrides(
    Map<String, String> links,
    Map<String, String> mapVariables,
    Map<String, String> reduceVariables,
    ClassOrder classOrder,
    String logFile) {
  public static final Overrides NONE =
      new Overrides(Map.of(), Map.of(), Map.of(), ClassOrder.SITE_FIRST, "");

  public boolean hasVariables() {
    return !mapVariables.isEmpty() || !reduceVariables.isEmpty();
  }

  /** With only these of its links. */
  public Overrides withLinks(Set<String> names) {
    Map<String, String> some = new HashMap<>(links);
    some.keySet().retainAll(names);
    return new Overrides(some, mapVariables, reduceVariables, classOrder, logFile);
  }

  void write(DataOutput out) throws IOException {
    for (Map<String, String> map : List.of(links, mapVariables, reduceVariables)) {
      Wire.writeMap(out, map);
    }
    out.writeBoolean(classOrder.ownFirst());
    Wire.writeList(out, classOrder.exceptions(), Wire::writeText);
    Wire.writeText(out, logFile);
  }

  static Overrides read(DataInput in) throws IOException {
    return new Overrides(
        Wire.readMap(in),
        Wire.readMap(in),
        Wire.readMap(in),
        new ClassOrder(in.readBoolean(), Wire.readList(in, Wire::readText)),
        Wire.readText(in));
  }
}
