/**
 * How drivers and the command line reach the coordinator: Hadoop's client protocol over Hadoop's
 * RPC, open only to holders of the run's secret.
 */
@NullMarked
package io.mrshare.protocol;

import org.jspecify.annotations.NullMarked;
