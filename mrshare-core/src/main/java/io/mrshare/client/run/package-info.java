/**
 * Runs a batch: starts its jobs in the order that 'after' allows, follows them, records the run for
 * a resume, and writes the report.
 */
@NullMarked
package io.mrshare.client.run;

import org.jspecify.annotations.NullMarked;
