package io.mrshare.hadoop;

import java.io.IOException;
import java.security.PrivilegedAction;
import java.util.Set;
import javax.security.auth.Subject;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;

/** The identity behind Hadoop's current user, by which it caches file systems and finds tokens. */
public final class Users {
  private Users() {}

  /** The same user once more, with file systems and credentials of its own. */
  public static Subject copyOfCurrent() throws IOException {
    Subject original = current();
    Subject copy =
        new Subject(
            false,
            original.getPrincipals(),
            original.getPublicCredentials(),
            original.getPrivateCredentials());
    for (Credentials tokens : copy.getPrivateCredentials(Credentials.class)) {
      copy.getPrivateCredentials().remove(tokens);
      copy.getPrivateCredentials().add(new Credentials(tokens));
    }
    return copy;
  }

  /** Replaces all its tokens and secrets, to which Hadoop can only add. */
  public static void setCredentials(Credentials credentials) throws IOException {
    Set<Object> own = current().getPrivateCredentials();
    own.removeIf(Credentials.class::isInstance);
    own.add(new Credentials(credentials));
  }

  @SuppressWarnings("removal")
  private static Subject current() throws IOException {
    return UserGroupInformation.getCurrentUser()
        .doAs(
            (PrivilegedAction<Subject>)
                () -> Subject.getSubject(java.security.AccessController.getContext()));
  }
}
