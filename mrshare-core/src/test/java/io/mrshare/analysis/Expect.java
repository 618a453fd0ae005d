package io.mrshare.analysis;

/** The objection to a function, or a part of it. */
@java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME)
@interface Expect {
  String value();
}
