/** Answers the RPC calls of drivers and of the command line. */
@NullMarked
package io.mrshare.coordinator.server;

import org.jspecify.annotations.NullMarked;
