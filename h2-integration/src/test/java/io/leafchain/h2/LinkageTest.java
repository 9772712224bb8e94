package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.h2.compat.CompatIndex;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassModel;
import java.lang.classfile.constantpool.MemberRefEntry;
import java.lang.classfile.constantpool.PoolEntry;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.h2.index.Index;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Outside the package {@code compat}, the code may reference only members that every supported H2
 * has. The JVM links a call on first execution, so this test reads the class files to cover paths
 * that no short test executes.
 */
@OnEveryH2
@Tag("linkage")
class LinkageTest {
  private record MemberReference(String referencingClass, String owner, String member) {}

  private final Map<Class<?>, Set<String>> memberCache = new HashMap<>();

  @Test
  void everyReferencedMethodAndFieldExists() throws Exception {
    List<MemberReference> references = new ArrayList<>();
    try (Stream<Path> files = Files.walk(Path.of("target/classes/io/leafchain/h2"))) {
      for (Path file : files.filter(path -> path.toString().endsWith(".class")).toList()) {
        if (!file.getParent().endsWith("compat")) {
          collectReferences(ClassFile.of().parse(file), references);
        }
      }
    }
    references.removeIf(reference -> !reference.owner().matches("(org/h2|io/leafchain/h2)/.*"));
    assertThat(references).anyMatch(reference -> reference.owner().startsWith("org/h2/"));
    List<MemberReference> unresolvedReferences = new ArrayList<>();
    for (MemberReference reference : references) {
      Class<?> owner = getClass().getClassLoader().loadClass(reference.owner().replace('/', '.'));
      if (!getMembers(owner).contains(reference.member())) {
        unresolvedReferences.add(reference);
      }
    }
    assertThat(unresolvedReferences).isEmpty();
  }

  /** A method that no longer overrides an H2 method would silently never be called. */
  @Test
  void tableAndIndexMethodsOverrideH2Signatures() {
    for (Class<?> type : List.of(LeafchainTable.class, LeafchainIndex.class)) {
      assertThat(type.getMethods()).noneMatch(method -> Modifier.isAbstract(method.getModifiers()));
      assertThat(type.getDeclaredMethods())
          .filteredOn(
              method -> (method.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) != 0)
          .extracting(LinkageTest::getSignature)
          .isSubsetOf(
              Stream.concat(Stream.of(type.getSuperclass()), Stream.of(type.getInterfaces()))
                  .flatMap(parent -> getMembers(parent).stream())
                  .toList());
    }
  }

  /**
   * H2 adds parameters to its methods between versions, and would then call its default
   * implementation.
   */
  @Test
  void overridesEveryOverloadOfAnIndexMethod() {
    Set<String> declaredSignatures =
        Stream.of(LeafchainIndex.class, CompatIndex.class)
            .flatMap(type -> Arrays.stream(type.getDeclaredMethods()))
            .map(LinkageTest::getSignature)
            .collect(Collectors.toSet());
    assertThat(Index.class.getDeclaredMethods())
        .filteredOn(method -> !Modifier.isFinal(method.getModifiers()))
        .filteredOn(method ->
            declaredSignatures.stream().anyMatch(name -> name.startsWith(method.getName() + "(")))
        .extracting(LinkageTest::getSignature)
        .isNotEmpty()
        .isSubsetOf(declaredSignatures);
  }

  private static String getSignature(Method method) {
    return method.getName() + getDescriptor(method.getReturnType(), method.getParameterTypes());
  }

  /** Returns the name and descriptor of each member that {@code type} declares or inherits. */
  private Set<String> getMembers(Class<?> type) {
    if (!memberCache.containsKey(type)) {
      Set<String> signatures = new HashSet<>();
      Arrays.stream(type.getDeclaredMethods())
          .forEach(method -> signatures.add(getSignature(method)));
      Arrays.stream(type.getDeclaredFields())
          .forEach(field -> signatures.add(field.getName() + field.getType().descriptorString()));
      List<Class<?>> parents = new ArrayList<>(List.of(type.getInterfaces()));
      if (type != Object.class) {
        parents.add(type.isInterface() ? Object.class : type.getSuperclass());
      }
      parents.forEach(parent -> signatures.addAll(getMembers(parent)));
      signatures.removeIf(member -> member.startsWith("<init>"));
      Arrays.stream(type.getDeclaredConstructors())
          .forEach(constructor ->
              signatures.add(
                  "<init>" + getDescriptor(void.class, constructor.getParameterTypes())));
      memberCache.put(type, signatures);
    }
    return memberCache.get(type);
  }

  private static String getDescriptor(Class<?> returnType, Class<?>[] parameterTypes) {
    return MethodType.methodType(returnType, parameterTypes).descriptorString();
  }

  /** The constant pool lists every member that a class refers to, method references included. */
  private static void collectReferences(ClassModel classModel, List<MemberReference> references) {
    for (PoolEntry entry : classModel.constantPool()) {
      if (entry instanceof MemberRefEntry member) {
        references.add(
            new MemberReference(
                classModel.thisClass().asInternalName(),
                member.owner().asInternalName(),
                member.name().stringValue() + member.type().stringValue()));
      }
    }
  }
}
