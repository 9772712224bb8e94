package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.h2.reflect.ReflectiveField;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassModel;
import java.lang.classfile.Instruction;
import java.lang.classfile.MethodModel;
import java.lang.classfile.instruction.ConstantInstruction;
import java.lang.constant.ClassDesc;
import java.lang.constant.ConstantDesc;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Resolves each member of H2 that the engine accesses by name. The engine resolves them lazily, so
 * a renamed one would otherwise fail only on the path that uses it.
 */
@OnEveryH2
@Tag("linkage")
class ReflectedMembersTest {
  /** Each member is a risk when H2 changes. Lower this number when one is no longer needed. */
  private static final int MAX_MEMBER_COUNT = 94;

  private final Set<String> members = new TreeSet<>();

  @Test
  void everyReflectedMemberExists() throws Exception {
    for (String packageName : List.of("reflect", "workaround")) {
      try (Stream<Path> files =
          Files.list(Path.of("target/classes/io/leafchain/h2", packageName))) {
        for (Path file : files.toList()) {
          ClassModel model = ClassFile.of().parse(file);
          resolveStaticAccessors(
              Class.forName(model.thisClass().asInternalName().replace('/', '.')));
          for (MethodModel method : model.methods()) {
            resolveNamedMembers(method);
          }
        }
      }
    }
    assertThat(members)
        .contains("org.h2.table.TableFilter.indexConditions", "org.h2.engine.SessionLocal.unlock")
        .hasSizeLessThanOrEqualTo(MAX_MEMBER_COUNT);
  }

  private void resolveStaticAccessors(Class<?> type) throws ReflectiveOperationException {
    Method resolver = ReflectiveField.class.getDeclaredMethod("getField");
    resolver.setAccessible(true);
    for (Field field : type.getDeclaredFields()) {
      if (Modifier.isStatic(field.getModifiers()) && field.getType() == ReflectiveField.class) {
        field.setAccessible(true);
        addMember((Field) resolver.invoke(field.get(null)));
      }
    }
  }

  /** A call site names a member by a class literal that is directly followed by a string. */
  private void resolveNamedMembers(MethodModel method) throws ReflectiveOperationException {
    ConstantDesc previous = null;
    for (var element : method.code().stream().flatMap(code -> code.elementStream()).toList()) {
      if (element instanceof Instruction) {
        ConstantDesc current =
            element instanceof ConstantInstruction constant ? constant.constantValue() : null;
        if (previous instanceof ClassDesc owner && current instanceof String name) {
          List<Member> matches =
              findMembers(owner.resolveConstantDesc(MethodHandles.lookup()), name);
          assertThat(matches).as("%s.%s", owner.displayName(), name).isNotEmpty();
          addMember(matches.getFirst());
        }
        previous = current;
      }
    }
  }

  private static List<Member> findMembers(Class<?> owner, String name) {
    List<Member> matches = new ArrayList<>();
    for (Class<?> type = owner; type != null; type = type.getSuperclass()) {
      Stream.<Member>concat(
              Stream.of(type.getDeclaredFields()), Stream.of(type.getDeclaredMethods()))
          .filter(member -> member.getName().equals(name))
          .forEach(matches::add);
    }
    return matches;
  }

  private void addMember(Member member) {
    members.add(member.getDeclaringClass().getName() + "." + member.getName());
  }
}
