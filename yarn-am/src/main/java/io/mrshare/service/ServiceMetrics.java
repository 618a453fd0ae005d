package io.mrshare.service;

import io.mrshare.report.Report;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Supplier;
import javax.management.Attribute;
import javax.management.JMException;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.apache.hadoop.metrics2.MetricsInfo;
import org.apache.hadoop.metrics2.MetricsSource;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;
import org.apache.hadoop.metrics2.lib.Interns;
import org.apache.hadoop.metrics2.source.JvmMetrics;

/** A service in Hadoop's metrics system, which passes it on to JMX and to the site's sinks. */
final class ServiceMetrics {
  private ServiceMetrics() {}

  static void register(Supplier<Report.Service> service) {
    JvmMetrics.initSingleton("MRShare", null);
    MetricsSource source =
        (collector, all) -> {
          Report.Service now = service.get();
          Report.Totals totals = now.totals();
          collector
              .addRecord("Service")
              .setContext("mrshare")
              .tag(info("Name", "The service's name"), now.name())
              .addGauge(info("Epoch", "Starts from this journal"), now.epoch())
              .addGauge(info("JobsWaiting", "Jobs that have not started"), now.waiting())
              .addGauge(info("JobsRunning", "Jobs that are running"), now.running())
              .addCounter(info("JobsSucceeded", "Jobs that have succeeded"), totals.succeeded())
              .addCounter(info("JobsFailed", "Jobs that have failed"), totals.failed())
              .addCounter(info("JobsKilled", "Jobs that were killed"), totals.killed())
              .addCounter(info("JobsMerged", "Jobs that have run with others"), totals.mergedJobs())
              .addCounter(info("Groups", "Groups that have ended"), totals.groups())
              .addCounter(info("BytesRead", "Input that groups have read"), totals.bytesRead())
              .addCounter(
                  info("BytesSaved", "Input that separate jobs would also have read"),
                  totals.bytesSaved());
        };
    DefaultMetricsSystem.instance().register("Service", "MRShare's service", source);
  }

  /**
   * Hadoop's beans, in the form of its daemons' {@code /jmx}. The JVM's own are left out, since
   * they list its properties.
   */
  static Map<String, List<Map<String, Object>>> beans() throws IOException {
    MBeanServer server = ManagementFactory.getPlatformMBeanServer();
    List<Map<String, Object>> beans = new ArrayList<>();
    try {
      for (ObjectName name : new TreeSet<>(server.queryNames(new ObjectName("Hadoop:*"), null))) {
        Map<String, Object> bean = new LinkedHashMap<>(Map.of("name", name.toString()));
        String[] names =
            Arrays.stream(server.getMBeanInfo(name).getAttributes())
                .map(MBeanAttributeInfo::getName)
                .toArray(String[]::new);
        for (Attribute attribute : server.getAttributes(name, names).asList()) {
          if (attribute.getValue() instanceof Number || attribute.getValue() instanceof String) {
            bean.put(attribute.getName(), attribute.getValue());
          }
        }
        beans.add(bean);
      }
    } catch (JMException e) {
      throw new IOException(e);
    }
    return Map.of("beans", beans);
  }

  private static MetricsInfo info(String name, String description) {
    return Interns.info(name, description);
  }
}
