package io.mrshare.protocol;

import io.mrshare.report.Report;
import java.util.Map;

/**
 * What a service says of itself.
 *
 * @param page where its owner can see it
 * @param settings those of its coordinator that are not the defaults
 */
public record ServiceInfo(Report.Service service, String page, Map<String, String> settings) {}
