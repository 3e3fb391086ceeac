<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>millrace</groupId>
  <artifactId>conformance-flink</artifactId>
  <version>1</version>

  <properties>
    <flink.version>2.3.0</flink.version>
  </properties>

  <!-- Maven only fetches Flink and writes its class path. The program is compiled by javac. -->
  <dependencies>
    <dependency>
      <groupId>org.apache.flink</groupId>
      <artifactId>flink-streaming-java</artifactId>
      <version>${flink.version}</version>
    </dependency>
    <!-- Brings the harnesses with which Flink tests its own operators. -->
    <dependency>
      <groupId>org.apache.flink</groupId>
      <artifactId>flink-test-utils</artifactId>
      <version>${flink.version}</version>
    </dependency>
  </dependencies>
</project>
