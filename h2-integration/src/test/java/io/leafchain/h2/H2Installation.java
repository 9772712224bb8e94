package io.leafchain.h2;

import io.leafchain.core.tree.BPlusTree;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.sql.Driver;

/** The engine and one of the H2 jars that the build downloads, in an isolated class loader. */
final class H2Installation implements AutoCloseable {
  static final Path JAR_DIRECTORY = Path.of("target/test-jars");

  private final URLClassLoader loader;
  private final Driver driver;

  H2Installation(String jarName) throws IOException, ReflectiveOperationException {
    URL[] classPath = {
      JAR_DIRECTORY.resolve(jarName).toUri().toURL(),
      LeafchainEngine.class.getProtectionDomain().getCodeSource().getLocation(),
      BPlusTree.class.getProtectionDomain().getCodeSource().getLocation()
    };
    loader = new URLClassLoader(classPath, ClassLoader.getPlatformClassLoader());
    driver =
        loader.loadClass("org.h2.Driver").asSubclass(Driver.class).getConstructor().newInstance();
  }

  Db openDatabase(String url) {
    return new Db(driver, url);
  }

  @Override
  public void close() throws IOException {
    loader.close();
  }
}
