/** Example jobs and the demo. They use MRShare only through its command line. */
@NullMarked
package io.mrshare.examples;

import org.jspecify.annotations.NullMarked;
