/**
 * What the coordinator and a group's tasks tell each other: the group's description, its splits,
 * and the ledger of results. These files live only as long as the group.
 */
@NullMarked
package io.mrshare.group;

import org.jspecify.annotations.NullMarked;
