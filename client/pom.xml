<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.larder</groupId>
    <artifactId>larder-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>larder-client</artifactId>
  <description>The Java client of Larder and of memcached.</description>
  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <larder.apiPackage>dev.larder.client</larder.apiPackage>
  </properties>
  <dependencies>
    <dependency>
      <groupId>dev.larder</groupId>
      <artifactId>larder-routing</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
  <profiles>
    <profile>
      <id>lint</id>
      <build>
        <plugins>
          <plugin>
            <groupId>com.github.siom79.japicmp</groupId>
            <artifactId>japicmp-maven-plugin</artifactId>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
