/** Reads and checks a batch file. Runs nothing; uses the YAML parser and the settings. */
@NullMarked
package io.mrshare.batch;

import org.jspecify.annotations.NullMarked;
