/** One JVM for the drivers that cannot tell it from one of their own. */
@NullMarked
package io.mrshare.client.host;

import org.jspecify.annotations.NullMarked;
