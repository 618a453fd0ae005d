<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.mrshare</groupId>
    <artifactId>mrshare-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>mrshare-api</artifactId>
  <description>The public API: mappers that declare expensive filters.</description>
  <dependencies>
    <dependency>
      <groupId>org.apache.hadoop</groupId>
      <artifactId>hadoop-client</artifactId>
      <scope>provided</scope>
    </dependency>
  </dependencies>
  <build>
    <finalName>mrshare-api</finalName>
  </build>
</project>
