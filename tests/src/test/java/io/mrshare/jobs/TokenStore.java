package io.mrshare.jobs;

import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URI;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.security.UserGroupInformation;

/** Local files under the scheme {@code vault}, for callers that hold a secret. */
public class TokenStore extends RawLocalFileSystem {
  public static final Text SECRET = new Text("vault");

  @Override
  public String getScheme() {
    return "vault";
  }

  @Override
  public URI getUri() {
    return URI.create(getScheme() + ":///");
  }

  @Override
  public boolean exists(Path path) throws IOException {
    checkSecret();
    return super.exists(path);
  }

  @Override
  public FileStatus getFileStatus(Path path) throws IOException {
    checkSecret();
    File file = pathToFile(path);
    if (!file.exists()) {
      throw new FileNotFoundException(path.toString());
    }
    // The inherited status would look for its permissions under the scheme "file".
    return new FileStatus(
        file.length(), file.isDirectory(), 1, 1 << 20, file.lastModified(), makeQualified(path));
  }

  private static void checkSecret() throws IOException {
    if (UserGroupInformation.getCurrentUser().getCredentials().getSecretKey(SECRET) == null) {
      throw new AccessControlException("no token for the vault");
    }
  }
}
