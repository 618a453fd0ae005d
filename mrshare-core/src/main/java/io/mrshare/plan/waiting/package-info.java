/** Whether a job should wait for others to share its scan, and for how long. */
@NullMarked
package io.mrshare.plan.waiting;

import org.jspecify.annotations.NullMarked;
