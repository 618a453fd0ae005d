/** In a Hive session: describes each stage of a query, and submits it to the coordinator. */
@org.jspecify.annotations.NullMarked
package io.mrshare.hive.client;
