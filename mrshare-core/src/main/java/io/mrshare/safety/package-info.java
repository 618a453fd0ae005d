/**
 * Decides from bytecode whether a job's calls of map or reduce are independent, so that its tasks
 * may be split. It never loads a job's class. Uses ASM and the job package.
 */
@NullMarked
package io.mrshare.safety;

import org.jspecify.annotations.NullMarked;
