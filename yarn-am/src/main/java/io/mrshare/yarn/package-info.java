/**
 * MRShare on YARN: the launcher of the ApplicationMaster, the ApplicationMaster, and the engine
 * that submits its groups.
 */
@NullMarked
package io.mrshare.yarn;

import org.jspecify.annotations.NullMarked;
