/** The JVM in which the scripts of a batch run. */
@org.jspecify.annotations.NullMarked
package io.mrshare.hive.host;
