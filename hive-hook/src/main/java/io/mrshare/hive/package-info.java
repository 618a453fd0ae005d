/** The hook that users name in Hive's settings. */
@org.jspecify.annotations.NullMarked
package io.mrshare.hive;
