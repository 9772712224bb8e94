package io.leafchain.project;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/**
 * A program that follows a released manual still compiles and links. {@code api.txt} holds the
 * lines of {@link Signatures} for the types and members that the manual shows users, and no others.
 */
class ReleasedApiTest {
  private static List<String> releasedSignatures;
  private static List<Class<?>> releasedTypes;

  @BeforeAll
  static void loadReleasedTypes() throws IOException, ClassNotFoundException {
    try (InputStream input = ReleasedApiTest.class.getResourceAsStream("d1c8b80/api.txt")) {
      releasedSignatures = new String(input.readAllBytes(), UTF_8).lines().toList();
    }
    releasedTypes = new ArrayList<>();
    for (String typeName :
        releasedSignatures.stream().map(line -> line.split(":", 2)[0]).distinct().toList()) {
      releasedTypes.add(Signatures.loadClass(typeName));
    }
  }

  @Test
  void keepsEveryDocumentedSignature() {
    List<String> missingSignatures = new ArrayList<>(releasedSignatures);
    releasedTypes.forEach(
        type -> missingSignatures.removeAll(Signatures.listSignatures(type, true)));
    assertThat(missingSignatures).isEmpty();
    assertThat(releasedTypes).map(Class::getPackageName).hasSameElementsAs(Signatures.API_PACKAGES);
  }

  @Test
  void addsNoAbstractMethodToInterfacesThatUsersImplement() {
    assertThat(
            releasedTypes.stream()
                .filter(type -> releasedSignatures.contains(type.getName() + ": can be extended"))
                .flatMap(type -> Signatures.listAbstractMethods(type).stream()))
        .isNotEmpty()
        .isSubsetOf(releasedSignatures);
  }
}
