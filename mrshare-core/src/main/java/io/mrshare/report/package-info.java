/** What a run reports: the records behind report.json, and their JSON form. Uses Jackson alone. */
@NullMarked
package io.mrshare.report;

import org.jspecify.annotations.NullMarked;
