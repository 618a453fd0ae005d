/**
 * What the coordinator needs of stock Hadoop, and the embedded form of it: the local runner in
 * child JVMs.
 */
@NullMarked
package io.mrshare.engine;

import org.jspecify.annotations.NullMarked;
