/**
 * Finds from bytecode whether the calls of a map or reduce function are independent, and what else
 * the function reads. It uses ASM and no Hadoop class.
 */
@NullMarked
package io.mrshare.analysis;

import org.jspecify.annotations.NullMarked;
