package io.mrshare.process;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The methods of the JDK and of Hadoop through which a task reaches state that its whole JVM has
 * only once, by what they do to it. A method is {@code owner.name}, and may go on with the start of
 * its descriptor. The owner {@code *} stands for a class with subclasses.
 */
public enum Effect {
  /** Changes such state, whatever the arguments. */
  CHANGE(
      """
      java/lang/System.setIn java/lang/System.setOut java/lang/System.setErr
      java/lang/System.setSecurityManager java/lang/System.loadLibrary java/lang/Runtime.loadLibrary
      java/security/Security.addProvider java/security/Security.insertProviderAt
      java/security/Security.removeProvider java/security/Security.setProperty
      java/security/Policy.setPolicy javax/security/auth/login/Configuration.setConfiguration
      java/net/URL.setURLStreamHandlerFactory java/net/URLConnection.setContentHandlerFactory
      java/net/URLConnection.setFileNameMap java/net/HttpURLConnection.setFollowRedirects
      java/net/Authenticator.setDefault java/net/CookieHandler.setDefault
      java/net/ProxySelector.setDefault java/net/ResponseCache.setDefault
      java/net/Socket.setSocketImplFactory javax/net/ssl/SSLContext.setDefault
      javax/net/ssl/HttpsURLConnection.setDefaultSSLSocketFactory
      javax/net/ssl/HttpsURLConnection.setDefaultHostnameVerifier
      java/time/zone/ZoneRulesProvider.registerProvider
      java/io/ObjectInputFilter$Config.setSerialFilter
      *.addDeprecation(Ljava/lang/String; *.addDeprecations([Lorg/apache/hadoop/conf/
      *.setRestrictSystemPropertiesDefault(Z)V
      org/apache/hadoop/io/WritableName.setName org/apache/hadoop/io/WritableName.addName
      org/apache/hadoop/io/compress/zlib/ZlibFactory.setNativeZlibLoaded
      org/apache/hadoop/fs/FileSystem.closeAll org/apache/hadoop/fs/FileSystem.clearStatistics
      org/apache/hadoop/fs/FileSystem.enableSymlinks
      org/apache/hadoop/net/NetUtils.addStaticResolution
      org/apache/hadoop/util/ExitUtil.disableSystemExit
      org/apache/hadoop/util/ExitUtil.disableSystemHalt
      org/apache/hadoop/security/UserGroupInformation.setConfiguration
      org/apache/hadoop/security/UserGroupInformation.setLoginUser
      org/apache/hadoop/security/UserGroupInformation.loginUserFromKeytab
      org/apache/hadoop/security/UserGroupInformation.loginUserFromSubject
      org/apache/hadoop/security/UserGroupInformation.reset
      org/apache/hadoop/security/SecurityUtil.login
      org/apache/hadoop/security/SecurityUtil.setConfiguration
      org/apache/hadoop/security/SecurityUtil.setSecurityInfoProviders
      org/apache/hadoop/security/SecurityUtil.setTokenServiceUseIp
      """),

  /** Harms no other member, but outlasts the group where no check would find it. */
  LASTING(
      """
      java/lang/System.load java/lang/Runtime.load
      java/net/ServerSocket.<init> java/net/DatagramSocket.<init> java/net/MulticastSocket.<init>
      java/nio/channels/ServerSocketChannel.open java/nio/channels/DatagramChannel.open
      javax/net/ServerSocketFactory.createServerSocket javax/management/MBeanServer.registerMBean
      *.setLevel(Lorg/apache/log4j/Level;)V *.addAppender(Lorg/apache/log4j/Appender;)V
      java/util/logging/Logger.setLevel java/util/logging/Logger.addHandler
      """),
  /** Sets one of the defaults that can be put back. */
  DEFAULT(
      "java/util/TimeZone.setDefault java/util/Locale.setDefault java/lang/System.setProperties"),

  PROPERTY("java/lang/System.setProperty java/lang/System.clearProperty"),

  /** Registers something for the class that is its first argument. */
  REGISTRATION(
      """
      *.define(Ljava/lang/Class;Lorg/apache/hadoop/io/WritableComparator;)V
      org/apache/hadoop/io/WritableFactories.setFactory
      """),

  DEFAULT_RESOURCE("*.addDefaultResource(Ljava/lang/String;)V"),

  /** Uses the JDBC drivers, which the JDK looks for only once. */
  DRIVERS(
      """
      java/sql/DriverManager.getConnection java/sql/DriverManager.getDriver
      java/sql/DriverManager.getDrivers java/sql/DriverManager.drivers
      """),

  /** On YARN a stock task's system class loader has the job's jars. */
  RESOURCE(
      """
      java/lang/ClassLoader.getSystemResource java/lang/ClassLoader.getSystemResourceAsStream
      java/lang/ClassLoader.getSystemResources java/lang/ClassLoader.getResource
      java/lang/ClassLoader.getResourceAsStream java/lang/ClassLoader.getResources
      """),

  /** YARN knows the group's job, and not the member's. */
  JOB_LOOKUP(
      """
      org/apache/hadoop/mapreduce/Cluster.getJob org/apache/hadoop/mapreduce/Cluster.getAllJobs
      org/apache/hadoop/mapreduce/Cluster.getAllJobStatuses
      org/apache/hadoop/mapred/JobClient.getJob org/apache/hadoop/mapred/JobClient.getAllJobs
      org/apache/hadoop/mapred/JobClient.jobsToComplete
      org/apache/hadoop/mapred/JobClient.getMapTaskReports
      org/apache/hadoop/mapred/JobClient.getReduceTaskReports
      """),

  PROCESS("java/lang/ProcessBuilder.start"),

  /** The JVM keeps the listener, and with it the member's classes. Pig adds one for low memory. */
  LISTENER("*.addNotificationListener(Ljavax/management/NotificationListener;"),

  /** Makes the file that it names first. */
  WRITE(
      """
      java/io/FileOutputStream.<init> java/io/FileWriter.<init> java/io/PrintWriter.<init>
      java/io/PrintStream.<init> java/io/RandomAccessFile.<init>
      java/io/File.createNewFile java/io/File.mkdir java/io/File.mkdirs
      java/nio/channels/FileChannel.open java/nio/file/Files.newByteChannel
      java/nio/file/Files.write java/nio/file/Files.writeString
      java/nio/file/Files.newOutputStream java/nio/file/Files.newBufferedWriter
      java/nio/file/Files.createFile java/nio/file/Files.createDirectory
      java/nio/file/Files.createDirectories java/nio/file/Files.createSymbolicLink
      java/nio/file/Files.createLink
      *.create(Lorg/apache/hadoop/fs/Path; *.mkdirs(Lorg/apache/hadoop/fs/Path;
      """),

  /** Makes the file that it names last, or one in that folder. */
  WRITE_TO(
      """
      java/io/File.renameTo java/io/File.createTempFile java/nio/file/Files.copy
      java/nio/file/Files.move java/nio/file/Files.createTempFile
      java/nio/file/Files.createTempDirectory
      org/apache/hadoop/fs/FileUtil.unZip org/apache/hadoop/fs/FileUtil.unTar
      *.copyToLocalFile(Lorg/apache/hadoop/fs/Path; *.copyToLocalFile(ZLorg/apache/hadoop/fs/Path;
      """);

  /** By the method's name. */
  private static final Map<String, List<Entry>> ENTRIES = new HashMap<>();

  /** With the owner {@code *}, the method may be called through any subclass. */
  private record Entry(String owner, String descriptorStart, Effect effect) {}

  static {
    for (Effect effect : values()) {
      for (String method : effect.methods()) {
        String[] parts = method.split("[.(]", 3);
        ENTRIES
            .computeIfAbsent(parts[1], name -> new ArrayList<>())
            .add(new Entry(parts[0], parts.length > 2 ? "(" + parts[2] : "", effect));
      }
    }
  }

  private final String methods;

  Effect(String methods) {
    this.methods = methods;
  }

  /** Those of the methods with this name, whatever their class. */
  public static Stream<Effect> named(String name) {
    return ENTRIES.getOrDefault(name, List.of()).stream().map(Entry::effect);
  }

  public static boolean isNamed(String name) {
    return ENTRIES.containsKey(name);
  }

  public static Optional<Effect> of(String owner, String name, String descriptor) {
    return ENTRIES.getOrDefault(name, List.of()).stream()
        .filter(entry -> entry.owner.equals("*") || entry.owner.equals(owner))
        .filter(entry -> descriptor.startsWith(entry.descriptorStart))
        .map(Entry::effect)
        .findFirst();
  }

  public List<String> methods() {
    return List.of(methods.strip().split("\\s+"));
  }

  /** Whether a call can change the JVM for the other members in a way that no file shows. */
  public boolean changesState() {
    return List.of(CHANGE, DEFAULT, PROPERTY, REGISTRATION, DEFAULT_RESOURCE).contains(this);
  }
}
