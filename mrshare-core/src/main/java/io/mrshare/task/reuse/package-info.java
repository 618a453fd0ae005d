/** Reads a member's map output from the reuse store, and writes drafts of new entries. */
@NullMarked
package io.mrshare.task.reuse;

import org.jspecify.annotations.NullMarked;
