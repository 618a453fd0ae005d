/**
 * Every use of the parts of Hadoop that it marks private, and the workarounds for its file systems.
 * It knows nothing of members or groups.
 */
@NullMarked
package io.mrshare.hadoop;

import org.jspecify.annotations.NullMarked;
