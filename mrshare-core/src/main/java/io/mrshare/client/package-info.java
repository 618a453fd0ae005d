/**
 * What runs on the user's machine: the batch, its drivers, and their way to the coordinator. It
 * uses the shared packages, and neither the coordinator's nor the tasks'.
 */
@NullMarked
package io.mrshare.client;

import org.jspecify.annotations.NullMarked;
