/** The reduce task of a group, which serves several members' partitions. */
@NullMarked
package io.mrshare.task.reduce;

import org.jspecify.annotations.NullMarked;
