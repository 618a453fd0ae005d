/**
 * Every use of the parts of Hadoop that it marks private: spill files, split files, the shuffle and
 * the local runner. Knows nothing else of MRShare.
 */
@NullMarked
package io.mrshare.internals;

import org.jspecify.annotations.NullMarked;
