/** Gives a driver the coordinator as its Hadoop cluster, and finds a service over its restarts. */
@NullMarked
package io.mrshare.client.provider;

import org.jspecify.annotations.NullMarked;
