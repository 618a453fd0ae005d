package io.mrshare.coordinator;

import io.mrshare.journal.GroupRecord;
import io.mrshare.report.Report;
import java.io.IOException;

/**
 * What a service's coordinator does at each step of a member, and a batch's does not. A step whose
 * call throws is not taken.
 */
interface Keeper {
  Keeper NONE = new Keeper() {};

  /** Before a client gets an id. */
  default void admit(Origin origin) throws IOException {}

  /** Before the submission is acknowledged, one at a time. */
  default void accept(Member member) throws IOException {}

  default void killing(Member member) throws IOException {}

  default void launching(GroupRecord group) throws IOException {}

  /** Before the members have their outcomes, and the group's ledger goes. */
  default void finished(Report.Group group, Outcome outcome) throws IOException {}

  /** Before anything of a member's is removed. */
  default void checkInCharge() throws IOException {}
}
