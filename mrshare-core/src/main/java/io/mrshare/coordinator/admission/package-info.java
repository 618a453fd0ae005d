/** Takes a submitted job as a member, and puts the coordinator's parts together. */
@NullMarked
package io.mrshare.coordinator.admission;

import org.jspecify.annotations.NullMarked;
