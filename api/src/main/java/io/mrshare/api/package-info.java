/** The public API. A job ships these classes with its own, and needs nothing else of MRShare. */
@NullMarked
package io.mrshare.api;

import org.jspecify.annotations.NullMarked;
