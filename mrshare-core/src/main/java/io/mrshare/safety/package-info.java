/**
 * Decides from bytecode whether a job's calls of map or reduce are independent, so that its tasks
 * may be split, and what its map side can share. It never loads a job's class, and knows of the JDK
 * and Hadoop only what the method list says. Uses ASM and the job package.
 */
@NullMarked
package io.mrshare.safety;

import org.jspecify.annotations.NullMarked;
