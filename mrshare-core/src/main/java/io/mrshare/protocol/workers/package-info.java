/** What the coordinator and its workers tell each other. */
@NullMarked
package io.mrshare.protocol.workers;

import org.jspecify.annotations.NullMarked;
