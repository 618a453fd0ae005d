/**
 * What the coordinator and a group's tasks tell each other: the group's description, its splits,
 * and the ledger of results.
 */
@NullMarked
package io.mrshare.protocol.group;

import org.jspecify.annotations.NullMarked;
