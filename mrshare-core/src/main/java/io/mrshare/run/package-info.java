/**
 * Runs a batch: starts its drivers in the order that 'after' allows, follows them and their
 * members, and writes the report.
 */
@NullMarked
package io.mrshare.run;

import org.jspecify.annotations.NullMarked;
