/**
 * Every setting of MRShare, declared once with its type and default. Uses Hadoop's configuration
 * alone.
 */
@NullMarked
package io.mrshare.settings;

import org.jspecify.annotations.NullMarked;
