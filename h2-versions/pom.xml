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

  <!-- A module of its own, so that the command is built and tested meanwhile. -->
  <artifactId>leafchain-h2-versions</artifactId>
  <packaging>pom</packaging>
  <name>Leafchain on older H2 versions</name>
  <description>Runs the H2 engine's tests again on each older version. It has no code.</description>

  <properties>
    <engine>${project.basedir}/../h2-integration</engine>
    <test.olderGroups>every-h2</test.olderGroups>
    <!-- For a version that has a later patch release: each of its paths runs on a neighbour. -->
    <test.patchedGroups>linkage</test.patchedGroups>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.leafchain</groupId>
      <artifactId>leafchain-h2</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.zaxxer</groupId>
      <artifactId>HikariCP</artifactId>
      <version>${hikari.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.hibernate.orm</groupId>
      <artifactId>hibernate-core</artifactId>
      <version>${hibernate.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <version>${slf4j.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.ibm.icu</groupId>
      <artifactId>icu4j</artifactId>
      <version>${icu.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <profiles>
    <!-- Runs the tests that are tagged "every-h2", unless -Dtest.h2 has picked one version. -->
    <profile>
      <id>older-h2</id>
      <activation>
        <property>
          <name>!test.h2</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <configuration>
              <groups>${test.olderGroups}</groups>
              <testClassesDirectory>${engine}/target/test-classes</testClassesDirectory>
              <workingDirectory>${engine}</workingDirectory>
              <systemPropertyVariables>
                <h2.bindAddress>127.0.0.1</h2.bindAddress>
              </systemPropertyVariables>
            </configuration>
            <executions>
              <execution>
                <id>h2-2.3.232</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <reportNameSuffix>h2-2.3.232</reportNameSuffix>
                  <additionalClasspathElements>${engine}/target/test-jars/h2-2.3.232.jar</additionalClasspathElements>
                  <systemPropertyVariables>
                    <expected.h2>2.3.232</expected.h2>
                  </systemPropertyVariables>
                </configuration>
              </execution>
              <execution>
                <id>h2-2.4.240</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <reportNameSuffix>h2-2.4.240</reportNameSuffix>
                  <additionalClasspathElements>${engine}/target/test-jars/h2-2.4.240.jar</additionalClasspathElements>
                  <systemPropertyVariables>
                    <expected.h2>2.4.240</expected.h2>
                  </systemPropertyVariables>
                </configuration>
              </execution>
              <execution>
                <id>h2-2.5.250</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <groups>${test.patchedGroups}</groups>
                  <reportNameSuffix>h2-2.5.250</reportNameSuffix>
                  <additionalClasspathElements>${engine}/target/test-jars/h2-2.5.250.jar</additionalClasspathElements>
                  <systemPropertyVariables>
                    <expected.h2>2.5.250</expected.h2>
                  </systemPropertyVariables>
                </configuration>
              </execution>
              <execution>
                <id>h2-2.5.252</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <reportNameSuffix>h2-2.5.252</reportNameSuffix>
                  <additionalClasspathElements>${engine}/target/test-jars/h2-2.5.252.jar</additionalClasspathElements>
                  <systemPropertyVariables>
                    <expected.h2>2.5.252</expected.h2>
                  </systemPropertyVariables>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>

    <!-- Runs every test on every version. -->
    <profile>
      <id>all-h2</id>
      <properties>
        <test.olderGroups>any() | none()</test.olderGroups>
        <test.patchedGroups>${test.olderGroups}</test.patchedGroups>
      </properties>
    </profile>
  </profiles>
</project>
