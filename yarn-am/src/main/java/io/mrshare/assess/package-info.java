/** Predicts from a cluster's JobHistory files what MRShare would have made of its jobs. */
@NullMarked
package io.mrshare.assess;

import org.jspecify.annotations.NullMarked;
