/** The main classes of the JVMs that MRShare starts for task code: an embedded job and a helper. */
@NullMarked
package io.mrshare.task.jvm;

import org.jspecify.annotations.NullMarked;
