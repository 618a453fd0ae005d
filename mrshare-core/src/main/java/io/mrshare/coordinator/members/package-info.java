/** A member, its states, and the groups that members are planned into. */
@NullMarked
package io.mrshare.coordinator.members;

import org.jspecify.annotations.NullMarked;
