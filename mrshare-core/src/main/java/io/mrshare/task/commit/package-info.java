/** Commits or aborts each member through its own committer. */
@NullMarked
package io.mrshare.task.commit;

import org.jspecify.annotations.NullMarked;
