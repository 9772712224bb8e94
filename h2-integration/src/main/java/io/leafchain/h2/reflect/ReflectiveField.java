package io.leafchain.h2.reflect;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import java.util.List;
import org.h2.expression.Expression;
import org.h2.message.DbException;
import org.jspecify.annotations.Nullable;

/** A lazily resolved accessor for a private field of H2. */
public final class ReflectiveField {
  private final Class<?> owner;
  private final String name;

  /** Resolved at first use, as the lookup loads the types of all fields of the class. */
  private volatile @Nullable Field field;

  private ReflectiveField(Class<?> owner, String name) {
    this.owner = owner;
    this.name = name;
  }

  /**
   * The field {@code name} of {@code owner} or a superclass, as H2 versions move some fields
   * between the two.
   */
  public static ReflectiveField of(Class<?> owner, String name) {
    return new ReflectiveField(owner, name);
  }

  private Field findField() {
    for (Class<?> type = owner; type != null; type = type.getSuperclass()) {
      for (Field declared : type.getDeclaredFields()) {
        if (declared.getName().equals(name)) {
          declared.setAccessible(true);
          return declared;
        }
      }
    }
    throw createMissingMemberException(owner.getName() + "." + name);
  }

  /** Returns the first class of {@code names} that exists. It may be non-public. */
  static Class<?> findClass(String... names) {
    for (String name : names) {
      try {
        return Class.forName(name, false, Expression.class.getClassLoader());
      } catch (ClassNotFoundException e) {
        // another version has it under the next name
      }
    }
    throw createMissingMemberException(String.join(" or ", names));
  }

  public @Nullable Object getOrNull(Object target) {
    try {
      return getField().get(target);
    } catch (IllegalAccessException e) {
      throw DbException.convert(e);
    }
  }

  public Object get(Object target) {
    return requireNonNull(getOrNull(target));
  }

  boolean getBoolean(Object target) {
    return (Boolean) get(target);
  }

  @SuppressWarnings("unchecked") // reflection erases the types that H2 declares
  public <T> List<T> getList(Object target) {
    Object list = getOrNull(target);
    return list == null ? List.of() : (List<T>) list;
  }

  public void set(Object target, @Nullable Object value) {
    try {
      getField().set(target, value);
    } catch (IllegalAccessException e) {
      throw DbException.convert(e);
    }
  }

  private Field getField() {
    Field resolved = field;
    if (resolved == null) {
      resolved = findField();
      field = resolved;
    }
    return resolved;
  }

  private static DbException createMissingMemberException(String memberName) {
    return DbException.getUnsupportedException(
        "Leafchain needs an unmodified H2, with " + memberName);
  }
}
