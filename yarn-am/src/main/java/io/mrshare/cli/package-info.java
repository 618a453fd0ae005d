/**
 * The command line: parses a command, runs it, shows its progress and turns its outcome into an
 * exit status.
 */
@NullMarked
package io.mrshare.cli;

import org.jspecify.annotations.NullMarked;
