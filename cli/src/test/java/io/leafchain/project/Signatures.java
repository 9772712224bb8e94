package io.leafchain.project;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;

/**
 * The public signatures of a type, one per line: the type's name, a colon, and the signature. A
 * compatible version retains each line.
 */
final class Signatures {
  /** The packages that contain the API, which is their documented subset. */
  static final List<String> API_PACKAGES =
      Stream.of(
              "h2",
              "calcite",
              "core.map",
              "core.tree",
              "core.key",
              "core.file",
              "core.store",
              "core.reference")
          .map(name -> "io.leafchain." + name)
          .toList();

  private Signatures() {}

  /**
   * Prints every public signature in the {@link #API_PACKAGES} packages of a jar that is also on
   * the class path. A release's {@code api.txt} is the subset that its manual shows.
   */
  public static void main(String[] arguments) throws IOException, ClassNotFoundException {
    Set<String> lines = new TreeSet<>();
    try (JarFile jar = new JarFile(arguments[0])) {
      for (JarEntry entry : jar.stream().toList()) {
        String name = entry.getName().replace('/', '.').replaceFirst("\\.class$", "");
        if (entry.getName().endsWith(".class")
            && API_PACKAGES.contains(name.replaceFirst("\\.[^.]*$", ""))) {
          lines.addAll(listSignatures(loadClass(name), false));
        }
      }
    }
    lines.forEach(System.out::println);
  }

  static Class<?> loadClass(String name) throws ClassNotFoundException {
    return Class.forName(name, false, Signatures.class.getClassLoader());
  }

  /**
   * Returns the signatures of {@code type}, with inherited members if {@code includeInherited}.
   * Empty if it is not public.
   */
  static List<String> listSignatures(Class<?> type, boolean includeInherited) {
    for (Class<?> outer = type; outer != null; outer = outer.getEnclosingClass()) {
      if (!Modifier.isPublic(outer.getModifiers())) {
        return List.of();
      }
    }
    Stream<String> kindSignatures =
        Stream.of(
            type.isInterface() ? "interface" : "class",
            Modifier.isFinal(type.getModifiers()) || type.isSealed() ? "" : "can be extended");
    Stream<String> supertypes =
        getTypeHierarchy(type)
            .filter(supertype -> supertype != type && supertype != Object.class)
            .filter(supertype -> Modifier.isPublic(supertype.getModifiers()))
            .map(supertype -> "is a " + supertype.getName());
    Stream<String> members =
        (includeInherited ? getTypeHierarchy(type) : Stream.of(type))
            .flatMap(declaringClass -> getDeclaredMembers(declaringClass, declaringClass == type))
            .filter(member -> !member.isSynthetic() && isVisible(member, type))
            .map(Signatures::formatMember);
    return Stream.of(kindSignatures, supertypes, members)
        .flatMap(signatures -> signatures)
        .filter(signature -> !signature.isEmpty())
        .map(signature -> type.getName() + ": " + signature)
        .toList();
  }

  /**
   * Returns the abstract methods that an implementation of the interface {@code type} must define.
   */
  static List<String> listAbstractMethods(Class<?> type) {
    return Arrays.stream(type.getMethods())
        .filter(method -> type.isInterface() && Modifier.isAbstract(method.getModifiers()))
        .filter(method -> method.getDeclaringClass().getName().startsWith("io.leafchain."))
        .map(method -> method.getDeclaringClass().getName() + ": " + formatMember(method))
        .toList();
  }

  private static Stream<Class<?>> getTypeHierarchy(Class<?> type) {
    Stream<Class<?>> supertypes =
        Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()));
    return Stream.concat(Stream.of(type), supertypes.flatMap(Signatures::getTypeHierarchy));
  }

  private static Stream<Member> getDeclaredMembers(
      Class<?> declaringClass, boolean withConstructors) {
    return Stream.<Member[]>of(
            declaringClass.getDeclaredFields(),
            declaringClass.getDeclaredMethods(),
            withConstructors ? declaringClass.getDeclaredConstructors() : new Member[0])
        .flatMap(Stream::of);
  }

  private static boolean isVisible(Member member, Class<?> type) {
    return Modifier.isPublic(member.getModifiers())
        || (Modifier.isProtected(member.getModifiers()) && !Modifier.isFinal(type.getModifiers()));
  }

  private static String formatMember(Member member) {
    String prefix = Modifier.isStatic(member.getModifiers()) ? "static " : "";
    if (member instanceof Field field) {
      return prefix + field.getGenericType().getTypeName() + " " + field.getName();
    }
    Executable executable = (Executable) member;
    String name =
        executable instanceof Constructor
            ? "new"
            : ((Method) executable).getGenericReturnType().getTypeName()
                + " "
                + executable.getName();
    return prefix
        + name
        + "("
        + joinTypeNames(executable.getGenericParameterTypes())
        + (executable.isVarArgs() ? " as varargs)" : ")")
        + (executable.getExceptionTypes().length > 0
            ? " throws " + joinTypeNames(executable.getExceptionTypes())
            : "");
  }

  private static String joinTypeNames(Type[] types) {
    return Stream.of(types).map(Type::getTypeName).collect(joining(", "));
  }
}
