/**
 * Keeps each split's map output for later runs. The coordinator names, publishes and removes
 * entries; tasks read them and write drafts.
 */
@NullMarked
package io.mrshare.reuse;

import org.jspecify.annotations.NullMarked;
