package io.mrshare.settings;

/**
 * How a member chooses its next filter. All but the first and the last are the ticketing policies
 * of Nykiel et al. (sections 10.2.1 and 11.2.1).
 */
public enum FilterPolicy {
  /** As the mapper has listed them. */
  DECLARED,
  SIMPLE,
  ORDERED,
  QUERY_COVER,
  EDGE_COVER,
  HYBRID,
  HYBRID_ORDERED,
  /** No lottery: the best by recent drop rates. */
  RANK
}
