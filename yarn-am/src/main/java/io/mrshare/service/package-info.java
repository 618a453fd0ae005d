/**
 * The long-running service: its life, its batches, its page and its metrics, and the process that
 * hosts it without YARN. Uses the core, and no YARN.
 */
@NullMarked
package io.mrshare.service;

import org.jspecify.annotations.NullMarked;
