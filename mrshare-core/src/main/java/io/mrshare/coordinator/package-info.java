/**
 * Collects members into rounds, plans each round, and runs its groups on an engine until every
 * member has its own outcome.
 */
@NullMarked
package io.mrshare.coordinator;

import org.jspecify.annotations.NullMarked;
