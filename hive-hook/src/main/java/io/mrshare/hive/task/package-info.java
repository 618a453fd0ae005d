/** In a merged task: runs Hive's operators for each member, on rows that are decoded once. */
@org.jspecify.annotations.NullMarked
package io.mrshare.hive.task;
