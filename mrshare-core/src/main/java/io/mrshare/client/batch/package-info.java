/** Reads and checks a batch file. It runs nothing, and uses only the settings. */
@NullMarked
package io.mrshare.client.batch;

import org.jspecify.annotations.NullMarked;
