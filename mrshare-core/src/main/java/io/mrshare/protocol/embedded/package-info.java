/** The files through which the coordinator and the JVM of an embedded job talk. */
@NullMarked
package io.mrshare.protocol.embedded;

import org.jspecify.annotations.NullMarked;
