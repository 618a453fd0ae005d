/**
 * Table locks, by which the statements of concurrent scripts end as they would one after another.
 * They need nothing of the metastore or the coordinator.
 */
@org.jspecify.annotations.NullMarked
package io.mrshare.hive.lock;
