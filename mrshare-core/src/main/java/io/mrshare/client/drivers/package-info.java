/** Starts the drivers of a batch: a JVM for each jar, and one that hosts all Hive scripts. */
@NullMarked
package io.mrshare.client.drivers;

import org.jspecify.annotations.NullMarked;
