/**
 * What runs in the ApplicationMaster, or embedded. A member passes through admission, rounds,
 * planning, scheduling, staging and launch. It may use plan, analysis and the shared packages.
 *
 * <p>The two classes here belong to the protocol, and any part may use them. Hadoop's RPC sends
 * their names, so they stay where released clients and services look for them.
 */
@NullMarked
package io.mrshare.coordinator;

import org.jspecify.annotations.NullMarked;
