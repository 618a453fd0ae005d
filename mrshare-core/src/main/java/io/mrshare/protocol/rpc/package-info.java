/**
 * Hadoop's RPC between the processes of a run, open only to holders of a secret. Uses Hadoop alone.
 */
@NullMarked
package io.mrshare.protocol.rpc;

import org.jspecify.annotations.NullMarked;
