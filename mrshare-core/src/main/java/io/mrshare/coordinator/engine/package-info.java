/**
 * What the coordinator needs of stock Hadoop, with the embedded form of it: the local runner in
 * child JVMs. The YARN form is in the yarn-am module.
 */
@NullMarked
package io.mrshare.coordinator.engine;

import org.jspecify.annotations.NullMarked;
