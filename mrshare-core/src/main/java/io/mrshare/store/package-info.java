/** The versioned formats that outlive a run, and that both clients and the coordinator read. */
@NullMarked
package io.mrshare.store;

import org.jspecify.annotations.NullMarked;
