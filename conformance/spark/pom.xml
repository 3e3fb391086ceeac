<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>millrace</groupId>
  <artifactId>conformance</artifactId>
  <version>1</version>

  <!-- Maven only fetches Spark and writes its class path. The program is compiled by javac. -->
  <dependencies>
    <dependency>
      <groupId>org.apache.spark</groupId>
      <artifactId>spark-streaming_2.13</artifactId>
      <version>4.3.0</version>
    </dependency>
  </dependencies>
</project>
