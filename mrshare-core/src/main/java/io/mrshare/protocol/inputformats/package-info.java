/** Which input formats members share, and how. Tasks do the sharing in {@code task.scan}. */
@NullMarked
package io.mrshare.protocol.inputformats;

import org.jspecify.annotations.NullMarked;
