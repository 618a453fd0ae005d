/**
 * Names, publishes and removes the entries of the reuse store. Tasks read them and write drafts.
 */
@NullMarked
package io.mrshare.coordinator.reuse;

import org.jspecify.annotations.NullMarked;
