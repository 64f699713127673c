<?xml version="1.0" encoding="UTF-8"?>
<!-- The release archive: the installed layout with the manual, less what belongs to this machine's Java. -->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>archive</id>
  <formats>
    <format>tar.gz</format>
  </formats>
  <fileSets>
    <fileSet>
      <directory>target/dist</directory>
      <outputDirectory>.</outputDirectory>
      <excludes>
        <exclude>.built</exclude>
        <exclude>lib/*.jsa</exclude>
      </excludes>
    </fileSet>
    <fileSet>
      <directory>..</directory>
      <outputDirectory>.</outputDirectory>
      <includes>
        <include>README.md</include>
        <include>docs/*</include>
        <include>examples/*</include>
      </includes>
    </fileSet>
  </fileSets>
</assembly>
