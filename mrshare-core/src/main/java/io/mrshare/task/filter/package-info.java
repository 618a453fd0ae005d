/**
 * Orders expensive filters as a task runs, and shares their answers among members:
 * MRAdaptiveFilter. It uses only the JDK.
 */
@NullMarked
package io.mrshare.task.filter;

import org.jspecify.annotations.NullMarked;
