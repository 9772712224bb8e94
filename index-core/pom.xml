<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.leafchain</groupId>
    <artifactId>leafchain-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>leafchain-core</artifactId>
  <name>Leafchain core</name>
  <description>A B+Tree over byte-string keys, in memory or on file.</description>

  <properties>
    <module.name>io.leafchain.core</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>com.google.guava</groupId>
      <artifactId>guava-testlib</artifactId>
      <version>${guava.version}</version>
      <scope>test</scope>
    </dependency>
    <!-- The type of guava-testlib's suites. -->
    <dependency>
      <groupId>junit</groupId>
      <artifactId>junit</artifactId>
      <version>4.13.2</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.lincheck</groupId>
      <artifactId>lincheck</artifactId>
      <version>3.7</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- The tests use libraries and JDK modules that the core does not require. -->
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <useModulePath>false</useModulePath>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <executions>
          <!-- Every other module waits for this one, so its tests may take two cores. -->
          <execution>
            <id>default-test</id>
            <configuration>
              <forkCount>2</forkCount>
              <!-- Lincheck attaches an agent, and uses Unsafe. -->
              <argLine>${test.jvm} -XX:+EnableDynamicAgentLoading --sun-misc-unsafe-memory-access=allow</argLine>
              <excludedGroups>racing | ${test.excludedGroups}</excludedGroups>
            </configuration>
          </execution>
          <!-- These keep the optimizing compiler, as it is what would reorder a racing read. -->
          <execution>
            <id>racing</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <argLine>${test.collector}</argLine>
              <groups>racing</groups>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
