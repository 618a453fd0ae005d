/**
 * What crosses between processes. Here are the calls that drivers and the command line make to the
 * coordinator: Hadoop's client protocol, and what MRShare adds to it.
 */
@NullMarked
package io.mrshare.protocol;

import org.jspecify.annotations.NullMarked;
